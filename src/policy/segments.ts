import { grown } from '../base/arrays.ts';
import type { Entries } from './policy.ts';
import { SlotQueues } from './slot-queues.ts';

/** Up to 256 queues that know their members and their total weights. */
export class Segments {
  private readonly queues: SlotQueues;
  private readonly entries: Entries;
  private readonly totals: Float64Array;
  private membership = new Uint8Array(0);

  constructor(entries: Entries, segments: number) {
    this.queues = new SlotQueues(segments);
    this.entries = entries;
    this.totals = new Float64Array(segments);
  }

  grow(slots: number): void {
    this.queues.grow(slots);
    this.membership = grown(this.membership, slots);
  }

  of(slot: number): number {
    return this.membership[slot];
  }

  weight(segment: number): number {
    return this.totals[segment];
  }

  oldest(segment: number): number {
    return this.queues.oldest(segment);
  }

  push(segment: number, slot: number): void {
    this.queues.push(segment, slot);
    this.membership[slot] = segment;
    this.totals[segment] += this.entries.weightOf(slot);
  }

  unlink(slot: number): void {
    this.queues.unlink(slot);
    this.totals[this.membership[slot]] -= this.entries.weightOf(slot);
  }

  /** Makes a slot the newest of this segment, which may be its own. */
  move(segment: number, slot: number): void {
    const from = this.membership[slot];
    this.queues.move(segment, slot);
    if (from === segment) return;
    const weight = this.entries.weightOf(slot);
    this.totals[from] -= weight;
    this.totals[segment] += weight;
    this.membership[slot] = segment;
  }

  reweigh(slot: number, change: number): void {
    this.totals[this.membership[slot]] += change;
  }
}
