// Follows a cache server through a capture of its commands, which shows values and clients but perhaps no replies.

import { scrambled } from '../fields/hashes.ts';
import { ACTION_BITS, ACTION_MASK, DELETE, EXPIRE, FILL, HIT, MISS, READ, SET } from './actions.ts';
import { FILL_SECONDS } from './fills.ts';
import { ABSENT, NO_TTL, type RowShape, type Rows } from './rows.ts';

const LONG_AGO = Number.NEGATIVE_INFINITY;
const OPEN_READS = 2 ** 16;
/** A key that was used within this many sets cannot have been evicted. */
const RECENT_SETS = 8;
const TELLING_READS = 20;

// What is known of a key.
const UNSEEN = 0;
/** It has been read, and no fill has followed yet. */
const PRESUMED = 1;
const STORED = 2;
const GONE = 3;

export class Capture {
  reads = 0;
  misses = 0;
  /** By key: 1 if the server had it before the capture began. */
  readonly heldAtStart: Uint8Array;
  private readonly states: Uint8Array;
  private readonly values: Int32Array;
  private readonly expiresAt: Float64Array;
  /** By key: the first read since it was new or gone, and the latest read, while no write has followed. */
  private readonly missedAt: Float64Array;
  private readonly readAt: Float64Array;
  /** By key: the count of sets at its last use, and the sets between that use and the one before. */
  private readonly usedAt: Float64Array;
  private readonly idle: Float64Array;
  /** By key: the reads that are only presumed to have hit. */
  private readonly presumedHits: Float64Array;
  private sets = 0;
  /** Reads that a set may answer, by a hash of their client and key. */
  private readonly openReads = new Int32Array(OPEN_READS);
  private readonly openSince = new Float64Array(OPEN_READS).fill(LONG_AGO);
  /** Reads of stored keys, and the new values that their clients then set: of all keys, and of those just used. */
  private readonly rereads = { all: 0, recent: 0 };
  private readonly rewrites = { all: 0, recent: 0 };
  private readonly evicts: boolean;

  /** `evicts`: whether a new value that a client sets after its own read of an idle key answers a miss. */
  constructor(keys: number, evicts: boolean) {
    this.evicts = evicts;
    this.heldAtStart = new Uint8Array(keys);
    this.states = new Uint8Array(keys);
    this.values = new Int32Array(keys);
    this.expiresAt = new Float64Array(keys).fill(Number.POSITIVE_INFINITY);
    this.missedAt = new Float64Array(keys).fill(LONG_AGO);
    this.readAt = new Float64Array(keys).fill(LONG_AGO);
    this.usedAt = new Float64Array(keys);
    this.idle = new Float64Array(keys);
    this.presumedHits = new Float64Array(keys);
  }

  /** The keys that were read but never written, which may not exist at all, and their reads. */
  unproven(): { keys: number; reads: number; mostRead: number } {
    const { states, presumedHits } = this;
    const found = { keys: 0, reads: 0, mostRead: -1 };
    for (let key = 0; key < states.length; key++) {
      if (states[key] !== PRESUMED) continue;
      found.keys++;
      found.reads += presumedHits[key];
      if (found.mostRead < 0 || presumedHits[key] > presumedHits[found.mostRead]) found.mostRead = key;
    }
    return found;
  }

  /** An eviction spares the keys just used. Clients that read, change and write back do not. */
  get rewritesByHabit(): boolean {
    const { rereads, rewrites } = this;
    const share = rewrites.all / rereads.all;
    return rereads.recent >= TELLING_READS ? rewrites.recent / rereads.recent > share / 2 : share > 0.5;
  }

  /** Takes every row in order, and says whether it is a fill. */
  observe(tag: number, key: number, time: number, ttl: number, client: number): boolean {
    const action = tag & ACTION_MASK;
    if (time >= this.expiresAt[key]) {
      this.states[key] = GONE;
      this.expiresAt[key] = Number.POSITIVE_INFINITY;
    }
    const pair = scrambled(client ^ scrambled(key));
    if (action === READ || action === HIT || action === MISS) {
      this.read(action, key, time, pair);
      return false;
    }
    if (ttl !== NO_TTL && (action !== EXPIRE || this.states[key] !== GONE)) this.expiresAt[key] = time + ttl;
    if (action === EXPIRE) return false;
    const value = tag >>> ACTION_BITS;
    const isFill = (action === SET || action === FILL) && this.fills(action, key, time, value, pair);
    // A set that takes effect only where the key is missing may have left the old value.
    if (action !== DELETE && (action !== FILL || this.states[key] !== STORED)) this.values[key] = value;
    this.states[key] = action === DELETE ? GONE : STORED;
    this.missedAt[key] = this.readAt[key] = LONG_AGO;
    this.usedAt[key] = action === DELETE ? this.sets : ++this.sets;
    return isFill;
  }

  private read(action: number, key: number, time: number, pair: number): void {
    const state = this.states[key];
    this.reads++;
    this.idle[key] = this.sets - this.usedAt[key];
    this.usedAt[key] = this.sets;
    if (state === UNSEEN && action !== MISS) this.heldAtStart[key] = 1;
    if (action === HIT) {
      this.states[key] = STORED;
      this.missedAt[key] = LONG_AGO;
      return;
    }
    if (action === MISS || state === GONE) {
      this.misses++;
      this.states[key] = GONE;
      this.missedAt[key] = time;
    } else if (state === UNSEEN) {
      this.states[key] = PRESUMED;
      this.missedAt[key] = time;
    } else this.tally(this.rereads, key);
    if (this.states[key] === PRESUMED) this.presumedHits[key]++;
    this.readAt[key] = time;
    this.openReads[pair & (OPEN_READS - 1)] = pair;
    this.openSince[pair & (OPEN_READS - 1)] = time;
  }

  private fills(action: number, key: number, time: number, value: number, pair: number): boolean {
    const slot = pair & (OPEN_READS - 1);
    const followsOwnRead = this.openReads[slot] === pair && time - this.openSince[slot] <= FILL_SECONDS;
    if (followsOwnRead) this.openSince[slot] = LONG_AGO;
    const state = this.states[key];
    if (time - this.missedAt[key] <= FILL_SECONDS) {
      if (state === PRESUMED) {
        this.heldAtStart[key] = 0;
        this.misses++;
      }
      return true;
    }
    const isRefill = action === FILL || (value !== 0 && value === this.values[key]);
    const followsRead = followsOwnRead && this.readAt[key] !== LONG_AGO;
    if (!isRefill && followsRead) this.tally(this.rewrites, key);
    const isFill = isRefill || (this.evicts && followsRead && this.idle[key] > 0);
    if (isFill && state !== GONE && (followsOwnRead || time - this.readAt[key] <= FILL_SECONDS)) this.misses++;
    return isFill;
  }

  private tally(counts: { all: number; recent: number }, key: number): void {
    counts.all++;
    if (this.idle[key] < RECENT_SETS) counts.recent++;
  }
}

/** A first pass, which finds the clients' habits and the keys that the server began with. */
export function surveyCapture(runs: Iterable<Rows>, shape: RowShape, keys: number): Capture {
  const capture = new Capture(keys, false);
  for (const { words, values, start, end } of runs) {
    for (let at = start * shape.stride; at < end * shape.stride; at += shape.stride) {
      const ttl = shape.ttl === ABSENT ? NO_TTL : values[at + shape.ttl];
      const client = words[(at + shape.detail) * 2];
      capture.observe(words[at * 2 + 1], words[at * 2], values[at + shape.time] / 1e9, ttl, client);
    }
  }
  return capture;
}
