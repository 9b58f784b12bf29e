// How many stretches of requests, each of which takes up room from its start to its end, fit in a cache.
import { firstIndex } from '../base/arrays.ts';

/** Stretches are sorted into classes whose costs agree to this step, as a logarithm. */
const COST_STEP = 0.01;
const COST_CLASSES = 8192;

/**
 * Entries, given to stretches in the order that those end. Taking the entry that fell free last before a stretch began
 * fits as many as can be fitted, because it leaves the others for stretches that began earlier.
 */
export class Entries {
  private unused: number;
  /** The requests at which entries fell free, ascending. */
  private freeSince: number[] = [];
  /** By place in that list: itself, or once the entry is taken again, an earlier place to try. */
  private fallback: number[] = [];
  private taken = 0;

  constructor(count: number) {
    this.unused = count;
  }

  take(from: number, to: number): boolean {
    const { freeSince, fallback } = this;
    let place = firstIndex(freeSince.length, (index) => freeSince[index] > from) - 1;
    while (place >= 0 && fallback[place] !== place) {
      if (fallback[place] >= 0) fallback[place] = fallback[fallback[place]];
      place = fallback[place];
    }
    if (place >= 0) {
      fallback[place] = place - 1;
      this.taken++;
    } else if (this.unused-- <= 0) return false;
    fallback.push(freeSince.push(to) - 1);
    if (this.taken > 64 + freeSince.length / 2) this.closeUp();
    return true;
  }

  private closeUp(): void {
    this.freeSince = this.freeSince.filter((_, place) => this.fallback[place] === place);
    this.fallback = this.freeSince.map((_, place) => place);
    this.taken = 0;
  }
}

/** Bytes that need only fit on average over the requests, which the cheapest stretches make the most of. */
export class ByteBudget {
  private readonly counts = new Float64Array(COST_CLASSES);

  /** A stretch counts for its `worth`, which is at most 1. */
  offer(byteRequests: number, worth = 1): void {
    this.counts[Math.min(COST_CLASSES - 1, Math.floor(Math.log(byteRequests / worth) / COST_STEP))] += worth;
  }

  mostWithin(byteRequests: number): number {
    let left = byteRequests;
    let fitted = 0;
    for (const [index, count] of this.counts.entries()) {
      const leastCost = Math.exp(index * COST_STEP);
      if (count * leastCost > left) return fitted + Math.min(count, Math.ceil(left / leastCost));
      fitted += count;
      left -= count * leastCost;
    }
    return fitted;
  }
}
