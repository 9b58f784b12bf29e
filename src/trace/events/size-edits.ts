import { BitSet } from '../../base/bit-set.ts';

/** A log is noisy if a size returns in this share of the URLs that have several. */
const NOISY_SHARE = 0.1;
/** A run of plain copies and then one of compressed copies should fool us in under one log in this many. */
const ODDS_AGAINST_CHANCE = 10;

/** The ways to interleave two runs, or else more than any log could ask for. */
function ordersOf(first: number, second: number): number {
  let orders = 1;
  for (let step = 1; step <= second && orders < Number.MAX_SAFE_INTEGER; step++) orders *= (first + step) / step;
  return orders;
}

/** The rows at which a new size shows an edit. For some, that depends on how noisy the whole log turns out to be. */
export class SizeEdits {
  /** URLs with several sizes; those in which one returned; and those that alternate between unlike sizes. */
  varied = 0;
  returning = 0;
  mixed = 0;
  private readonly sure = new BitSet();
  private readonly ifQuiet = new BitSet();
  /** Pairs of a row, and the odds against its runs being chance. */
  private readonly runs: number[] = [];
  private isQuiet = false;

  add(row: number): void {
    this.sure.add(row);
  }

  addIfQuiet(row: number): void {
    this.ifQuiet.add(row);
  }

  /** For a run of responses that might only be compressed copies of the run before. */
  addUnlessChance(row: number, before: number, count: number): void {
    this.runs.push(row, ordersOf(before, count));
  }

  /** Once every URL has been judged. */
  settle(): void {
    this.isQuiet = this.returning <= this.varied * NOISY_SHARE;
    const runs = this.runs.splice(0);
    for (let at = 0; at < runs.length; at += 2)
      if (runs[at + 1] >= this.mixed * ODDS_AGAINST_CHANCE) this.add(runs[at]);
  }

  has(row: number): boolean {
    return this.sure.has(row) || (this.isQuiet && this.ifQuiet.has(row));
  }
}
