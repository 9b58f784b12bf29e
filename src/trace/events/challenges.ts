// The URLs that a server refused. After a 401, whoever did get the URL had credentials, though the log names no user.
// A 403 may only keep out a robot, so it condemns no URL, but many of them are a reason not to share a route.
import { sumOf } from '../../base/arrays.ts';
import type { Visitors } from './visitors.ts';

/** One refusal may be a slip in the server's configuration. */
const TELLING_REFUSALS = 2;
/** A scanner can ask for any number of URLs, so only so much of their text is kept. */
const MOST_BYTES = 2 ** 24;
const BYTES_PER_ENTRY = 64;
/** A visitor with this many answers of 403 has been blocked, which says nothing of the URLs. */
const BLOCKED_FROM = 50;
/** Unless such visitors made this share of the requests that were served, as proxies do. */
const PROXIES_SHARE = 0.25;

/** Counts by URL. */
type Tally = Map<string, number>;

export class Challenges {
  private readonly unauthorised: Tally = new Map();
  private readonly refused: Tally = new Map();
  private readonly forbiddenByVisitor = new Map<number, Tally>();
  private bytes = 0;
  private visitorBytes = 0;

  get isEmpty(): boolean {
    return this.unauthorised.size === 0;
  }

  /** `visitor` is 0 if the line names none. */
  add(key: Buffer, length: number, status: number, visitor: number): void {
    const url = key.toString('latin1', 0, length);
    const count = this.refused.get(url) ?? 0;
    if (count === 0 && (this.bytes += length + BYTES_PER_ENTRY) > MOST_BYTES) return;
    this.refused.set(url, count + 1);
    if (status === 401) this.unauthorised.set(url, (this.unauthorised.get(url) ?? 0) + 1);
    else if (visitor !== 0) this.addForbidden(url, visitor);
  }

  needsCredentials(key: Buffer): boolean {
    return (this.unauthorised.get(key.toString('latin1')) ?? 0) >= TELLING_REFUSALS;
  }

  /** By URL: its answers of 401 and 403, less those that blocked a visitor. */
  refusals(visitors: Visitors): Tally {
    const refusals = new Map(this.refused);
    const blocked = [...this.forbiddenByVisitor].filter(([, tally]) => sumOf(tally.values(), Number) >= BLOCKED_FROM);
    if (visitors.shareOf(blocked.map(([visitor]) => visitor)) >= PROXIES_SHARE) return refusals;
    for (const [, tally] of blocked) {
      for (const [url, count] of tally) refusals.set(url, (refusals.get(url) ?? 0) - count);
    }
    return refusals;
  }

  private addForbidden(url: string, visitor: number): void {
    const tally: Tally = this.forbiddenByVisitor.get(visitor) ?? new Map();
    const count = tally.get(url) ?? 0;
    if (count === 0 && (this.visitorBytes += url.length + 2 * BYTES_PER_ENTRY) > MOST_BYTES) return;
    this.forbiddenByVisitor.set(visitor, tally.set(url, count + 1));
  }
}
