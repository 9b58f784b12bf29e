import { grown } from '../base/arrays.ts';
import { type Entries, NO_SLOT, Policy, type PolicyContext } from './policy.ts';
import type { Window } from './timed-counts.ts';
import { type Ranked, valueDensity, WindowRanking } from './window-ranking.ts';

/** The paper takes the order of popularity as settled, which needs a long window. */
const REQUESTS_PER_ENTRY = 256;

/** The cache as the ranking sees it: each slot stands for the key that owns it, whichever key's copy is there. */
class Owners implements Ranked {
  keys = new Int32Array(0);
  readonly denseKeys: boolean;
  readonly secondsNow: Entries['secondsNow'];
  private readonly entries: Entries;

  constructor(entries: Entries) {
    this.entries = entries;
    this.denseKeys = entries.denseKeys;
    this.secondsNow = entries.secondsNow;
  }

  get count(): number {
    return this.entries.count;
  }

  weightOf(slot: number): number {
    return this.entries.weightOf(slot);
  }
}

/**
 * Score-gated caching as Hasslinger et al. print it (Section 5.3). Each of the most popular keys owns a place. A miss
 * for any other key moves a clock hand one place on, and borrows that place if the copy there has expired. The owner
 * takes its place back at its next request.
 */
export class SgcPaper extends Policy {
  private readonly entries: Entries;
  private readonly owners: Owners;
  private readonly ranking: WindowRanking;
  private hand = NO_SLOT;
  /** The place that the key being admitted takes, until it has been emptied. */
  private taken = NO_SLOT;
  /** Who will own that place. */
  private nextOwner = 0;

  constructor(context: PolicyContext, window: Window = { perEntry: REQUESTS_PER_ENTRY }) {
    super();
    const { entries } = context;
    this.entries = entries;
    this.owners = new Owners(entries);
    this.ranking = new WindowRanking(this.owners, window, valueDensity(context));
  }

  grow(slots: number): void {
    this.owners.keys = grown(this.owners.keys, slots);
    this.ranking.levels.grow(slots);
  }

  use(slot: number): void {
    this.ranking.request(this.entries.keys[slot]);
  }

  override miss(key: number): void {
    this.ranking.request(key);
  }

  override admit(key: number, weight: number): boolean {
    const { entries, ranking } = this;
    const home = ranking.slotOf(key);
    this.nextOwner = key;
    if (entries.used + weight <= entries.capacity) {
      // Removals have made room, so the borrower need not go, and keeps the place as its own.
      if (home !== NO_SLOT) this.changeOwner(home, entries.keys[home]);
      return true;
    }
    this.taken = home === NO_SLOT ? this.outscored(key, weight) : home;
    if (this.taken !== NO_SLOT) return true;
    this.taken = this.stepToExpired();
    if (this.taken === NO_SLOT) return false;
    this.nextOwner = this.owners.keys[this.taken];
    return true;
  }

  victim(): number {
    return this.taken === NO_SLOT ? this.ranking.lowest() : this.taken;
  }

  insert(slot: number): void {
    this.owners.keys[slot] = this.nextOwner;
    this.ranking.rank(slot);
  }

  remove(slot: number): void {
    if (slot === this.taken) this.taken = NO_SLOT;
    this.ranking.drop(slot);
  }

  override reweigh(slot: number): void {
    this.ranking.rank(slot);
  }

  private changeOwner(slot: number, key: number): void {
    this.ranking.drop(slot);
    this.owners.keys[slot] = key;
    this.ranking.rank(slot);
  }

  /** The place of the owner with the lowest score, if this key's is higher. */
  private outscored(key: number, weight: number): number {
    const { ranking } = this;
    const lowest = ranking.lowest();
    return ranking.level(key, ranking.countOfNew(key), weight) > ranking.levels.levelOf(lowest) ? lowest : NO_SLOT;
  }

  /** Moves the hand one place on, and returns that place if its copy has expired. */
  private stepToExpired(): number {
    const { expiries, now } = this.entries;
    if (expiries.length === 0) return NO_SLOT;
    // Only a cache sized in bytes has empty slots when it is full.
    do this.hand = (this.hand + 1) % expiries.length;
    while (!this.ranking.levels.has(this.hand));
    return expiries[this.hand] <= now ? this.hand : NO_SLOT;
  }
}
