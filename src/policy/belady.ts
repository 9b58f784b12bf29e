import { grown } from '../base/arrays.ts';
import { type Foresight, Policy } from './policy.ts';

/** A wide heap is shallow, and a node's children share a cache line. */
const CHILDREN = 4;

/** Belady's MIN: evicts the entry whose next request is furthest away. A heap keeps that one first. */
export class Belady extends Policy {
  override readonly readsKeys: boolean = false;
  private readonly foresight: Foresight;
  /** These two are in heap order. */
  private nextRequests = new Float64Array(0);
  private slots = new Int32Array(0);
  private positions = new Int32Array(0);
  private size = 0;

  constructor(foresight: Foresight) {
    super();
    this.foresight = foresight;
  }

  grow(slots: number): void {
    this.nextRequests = grown(this.nextRequests, slots);
    this.slots = grown(this.slots, slots);
    this.positions = grown(this.positions, slots);
  }

  use(slot: number): void {
    this.settle(this.positions[slot], slot, this.foresight.nextRequest());
  }

  victim(): number {
    return this.slots[0];
  }

  insert(slot: number): void {
    this.settle(this.size++, slot, this.foresight.nextRequest());
  }

  remove(slot: number): void {
    const last = --this.size;
    if (this.slots[last] !== slot) this.settle(this.positions[slot], this.slots[last], this.nextRequests[last]);
  }

  /** Moves a hole up or down the heap to where this entry belongs, and fills it. */
  private settle(hole: number, slot: number, nextRequest: number): void {
    const { nextRequests, slots, size } = this;
    let at = hole;
    while (at > 0) {
      const parent = ((at - 1) / CHILDREN) | 0;
      if (nextRequests[parent] >= nextRequest) break;
      this.put(at, slots[parent], nextRequests[parent]);
      at = parent;
    }
    for (let first = at * CHILDREN + 1; first < size; first = at * CHILDREN + 1) {
      let furthest = first;
      for (let child = Math.min(first + CHILDREN, size) - 1; child > first; child--) {
        if (nextRequests[child] > nextRequests[furthest]) furthest = child;
      }
      if (nextRequests[furthest] <= nextRequest) break;
      this.put(at, slots[furthest], nextRequests[furthest]);
      at = furthest;
    }
    this.put(at, slot, nextRequest);
  }

  private put(at: number, slot: number, nextRequest: number): void {
    this.nextRequests[at] = nextRequest;
    this.slots[at] = slot;
    this.positions[slot] = at;
  }
}
