// Which of a log's busiest visitors are monitors or crawlers, by their user agents or by what they do.

import { scrambled } from '../fields/hashes.ts';
import type { Automated } from '../trace.ts';
import type { Visitor, Visitors } from './visitors.ts';

const WATCHED = 32;
const LISTED = 5;
const NOTABLE_SHARE = 0.01;
const NOTABLE_REQUESTS = 20;
/** A crawler asks for at least this many URLs, and hardly ever twice for one. */
const CRAWLED_URLS = 200;
const HABIT = 0.8;
/** A beat is steady if this share of its gaps are within a quarter, or the log's second, of the gap before. */
const STEADY_SHARE = 0.7;
const FILTER_BYTES = 2 ** 12;
const SEEN_BITS = 2 ** 20;

class Habits {
  requests = 0;
  /** The key that leads a majority vote. */
  favourite = 0;
  private lead = 0;
  private favouriteRequests = 0;
  private steadyGaps = 0;
  private lastTime = Number.NaN;
  private lastGap = Number.NaN;
  private readonly seen = new Uint8Array(SEEN_BITS / 8);
  private bitsSet = 0;

  observe(key: number, time: number): void {
    this.requests++;
    const bit = scrambled(key) & (SEEN_BITS - 1);
    if (!(this.seen[bit >> 3] & (1 << (bit & 7)))) this.bitsSet++;
    this.seen[bit >> 3] |= 1 << (bit & 7);
    if (key !== this.favourite) {
      if (--this.lead > 0) return;
      this.favourite = key;
      this.lead = this.favouriteRequests = this.steadyGaps = 0;
    }
    this.lead++;
    this.favouriteRequests++;
    const gap = time - this.lastTime;
    if (gap >= 1 && Math.abs(gap - this.lastGap) <= Math.max(gap / 4, gap > 2 ? 1 : 0)) this.steadyGaps++;
    this.lastTime = time;
    this.lastGap = gap;
  }

  kind(): Automated['kind'] | undefined {
    const { requests, favouriteRequests } = this;
    if (favouriteRequests >= requests * HABIT && this.steadyGaps >= favouriteRequests * STEADY_SHARE) return 'monitor';
    // Linear counting (Whang, Vander-Zanden and Taylor).
    const urls = -SEEN_BITS * Math.log1p(-this.bitsSet / SEEN_BITS);
    return urls >= CRAWLED_URLS && urls >= requests * HABIT ? 'crawler' : undefined;
  }
}

export class Automation {
  private readonly visitors: readonly Visitor[];
  private readonly habits: ReadonlyMap<number, Habits>;
  /** By the last bits of an id. It spares most requests the search of the map. */
  private readonly mayBeWatched = new Uint8Array(FILTER_BYTES);

  constructor(visitors: Visitors) {
    this.visitors = visitors.busiest(WATCHED);
    this.habits = new Map(this.visitors.map(({ id }) => [id, new Habits()]));
    for (const { id } of this.visitors) this.mayBeWatched[id & (FILTER_BYTES - 1)] = 1;
  }

  mayWatch(client: number): boolean {
    return this.mayBeWatched[client & (FILTER_BYTES - 1)] === 1;
  }

  /** Takes their requests in time order. */
  observe(client: number, key: number, time: number): void {
    this.habits.get(client)?.observe(key, time);
  }

  list(allRequests: number, nameOf: (key: number) => string): Automated[] {
    const least = Math.max(NOTABLE_REQUESTS, allRequests * NOTABLE_SHARE);
    const found = this.visitors.flatMap(({ id, name, kind: declared }) => {
      const habits = this.habits.get(id) as Habits;
      const kind = declared ?? habits.kind();
      const { requests, favourite } = habits;
      return kind && requests >= least ? [{ kind, name, requests, example: nameOf(favourite) }] : [];
    });
    return found.sort((a, b) => b.requests - a.requests).slice(0, LISTED);
  }
}
