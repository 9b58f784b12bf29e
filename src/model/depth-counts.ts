import { withRoom } from '../base/arrays.ts';

/** Events counted by the smallest cache in which they happen, each such size being a numbered level. */
export class DepthCounts {
  private counts = new Float64Array(0);
  private totals: Float64Array | undefined;

  /** An infinite level is no cache at all. */
  add(level: number, amount: number): void {
    if (level === Number.POSITIVE_INFINITY) return;
    if (level >= this.counts.length) this.counts = withRoom(this.counts, level + 1);
    this.counts[level] += amount;
    this.totals = undefined;
  }

  upTo(level: number): number {
    let total = 0;
    this.totals ??= this.counts.map((count) => (total += count));
    return this.totals[Math.min(level, this.totals.length - 1)] ?? 0;
  }
}
