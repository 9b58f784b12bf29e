import { grown } from '../base/arrays.ts';
import { ABSENT } from '../base/int-map.ts';
import { createKeyMap, type KeyMap } from './key-map.ts';
import { type Entries, NO_SLOT } from './policy.ts';
import { Segments } from './segments.ts';

/** Queues of the keys and weights of evicted entries. A key is in at most one. The policy keeps them short. */
export class Ghosts {
  readonly queues: Segments;
  private readonly entries: Entries;
  private readonly byKey: KeyMap;
  /** A free ghost's key is the next free ghost. */
  private keys = new Int32Array(0);
  private weights = new Float64Array(0);
  private firstFree = NO_SLOT;

  constructor(entries: Entries, queues: number) {
    this.entries = entries;
    this.queues = new Segments(this, queues);
    this.byKey = createKeyMap(entries.denseKeys);
  }

  weightOf(ghost: number): number {
    return this.entries.weighted ? this.weights[ghost] : 1;
  }

  /** Remembers the entry in this slot. */
  add(queue: number, slot: number): void {
    const key = this.entries.keys[slot];
    // Only where hashes collide can a held key have a ghost.
    if (!this.entries.denseKeys) this.take(key);
    if (this.firstFree === NO_SLOT) this.grow();
    const ghost = this.firstFree;
    this.firstFree = this.keys[ghost];
    this.keys[ghost] = key;
    if (this.entries.weighted) this.weights[ghost] = this.entries.weightOf(slot);
    this.byKey.set(key, ghost);
    this.queues.push(queue, ghost);
  }

  /** Forgets a key, and returns the queue that it was in, or `ABSENT`. */
  take(key: number): number {
    const ghost = this.byKey.get(key);
    if (ghost === ABSENT) return ABSENT;
    this.forget(ghost);
    return this.queues.of(ghost);
  }

  /** Forgets a queue's oldest keys until it is empty or weighs no more than this. */
  trim(queue: number, weight: number): void {
    const { queues } = this;
    while (queues.weight(queue) > weight && queues.weight(queue) > 0) this.forget(queues.oldest(queue));
  }

  private forget(ghost: number): void {
    this.queues.unlink(ghost);
    this.byKey.delete(this.keys[ghost]);
    this.keys[ghost] = this.firstFree;
    this.firstFree = ghost;
  }

  private grow(): void {
    const before = this.keys.length;
    const length = Math.max(64, before * 2);
    this.keys = grown(this.keys, length);
    if (this.entries.weighted) this.weights = grown(this.weights, length);
    this.queues.grow(length);
    for (let ghost = before; ghost < length; ghost++) this.keys[ghost] = ghost + 1 < length ? ghost + 1 : NO_SLOT;
    this.firstFree = before;
  }
}
