import { type Batch, UPDATE } from '../workload/batch.ts';
import type { EventCache } from './replay.ts';
import type { Tally } from './tally.ts';

/** Counts the value of any cache's requests and hits. It feeds the cache an event at a time, so that no other replay pays. */
export class ValueCounter implements EventCache {
  readonly counts: EventCache['counts'];
  private readonly cache: EventCache;
  private readonly keyValue: (key: number) => number;
  private valueRequested = 0;
  private valueHit = 0;

  constructor(cache: EventCache, keyValue: (key: number) => number) {
    this.cache = cache;
    this.counts = cache.counts;
    this.keyValue = keyValue;
  }

  get requests(): number {
    return this.cache.requests;
  }

  run(batch: Batch, start: number, end: number): void {
    const { cache, counts } = this;
    for (let index = start; index < end; index++) {
      const { hits } = counts;
      cache.run(batch, index, index + 1);
      if (batch.kinds[index] === UPDATE) continue;
      const value = this.keyValue(batch.keys[index]);
      this.valueRequested += value;
      if (counts.hits > hits) this.valueHit += value;
    }
  }

  tally(time: number): Tally {
    return { ...this.cache.tally(time), valueRequested: this.valueRequested, valueHit: this.valueHit };
  }
}
