import { FrequencySketch } from './frequency-sketch.ts';
import { type Entries, NO_SLOT, Policy } from './policy.ts';
import { Segments } from './segments.ts';

const WINDOW = 0;
const PROBATION = 1;
const PROTECTED = 2;
const WINDOW_SHARE = 0.01;
const PROTECTED_SHARE = 0.8;
const REQUESTS_PER_ENTRY = 10;

/**
 * Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy". New keys pass through a small
 * LRU window. One that leaves it enters the main cache, a segmented LRU, only if it outcounts the victim there.
 */
export class WTinyLfu extends Policy {
  private readonly entries: Entries;
  private readonly segments: Segments;
  private readonly windowSize: number;
  private readonly mainSize: number;
  private sketch = new FrequencySketch(0);
  private slots = 0;
  private sampled = 0;
  /** The weight that the window must make room for. */
  private arriving = 1;

  constructor(entries: Entries) {
    super();
    this.entries = entries;
    this.segments = new Segments(entries, 3);
    this.windowSize = Math.ceil(entries.capacity * WINDOW_SHARE);
    this.mainSize = entries.capacity - this.windowSize;
  }

  /** Every earlier slot is in use, and its count moves to the larger sketch. */
  grow(slots: number): void {
    const sketch = new FrequencySketch(slots);
    for (const key of this.entries.keys.subarray(0, this.slots)) {
      for (let left = this.sketch.estimate(key); left > 0; left--) sketch.add(key);
    }
    this.sketch = sketch;
    this.slots = slots;
    this.segments.grow(slots);
  }

  use(slot: number): void {
    const { segments } = this;
    this.count(slot);
    segments.move(segments.of(slot) === WINDOW ? WINDOW : PROTECTED, slot);
    while (segments.weight(PROTECTED) > this.mainSize * PROTECTED_SHARE) {
      segments.move(PROBATION, segments.oldest(PROTECTED));
    }
  }

  override admit(_key: number, weight: number): boolean {
    this.arriving = weight;
    return true;
  }

  victim(): number {
    const { segments, sketch, entries } = this;
    for (;;) {
      const candidate = segments.oldest(WINDOW);
      const resident = segments.oldest(segments.weight(PROBATION) > 0 ? PROBATION : PROTECTED);
      if (resident === NO_SLOT) return candidate;
      if (candidate === NO_SLOT || segments.weight(WINDOW) + this.arriving <= this.windowSize) return resident;
      if (entries.used - segments.weight(WINDOW) + entries.weightOf(candidate) > this.mainSize) {
        return sketch.estimate(entries.keys[candidate]) > sketch.estimate(entries.keys[resident])
          ? resident
          : candidate;
      }
      segments.move(PROBATION, candidate);
    }
  }

  /** A key is counted here and not at its miss, so that one stored with no request counts too. */
  insert(slot: number): void {
    const { segments } = this;
    this.count(slot);
    segments.push(WINDOW, slot);
    while (segments.weight(WINDOW) > this.windowSize && segments.oldest(WINDOW) !== slot) {
      segments.move(PROBATION, segments.oldest(WINDOW));
    }
  }

  remove(slot: number): void {
    this.segments.unlink(slot);
  }

  override reweigh(slot: number, change: number): void {
    this.segments.reweigh(slot, change);
  }

  private count(slot: number): void {
    this.sketch.add(this.entries.keys[slot]);
    if (++this.sampled < this.slots * REQUESTS_PER_ENTRY) return;
    this.sketch.halve();
    this.sampled = Math.floor(this.sampled / 2);
  }
}
