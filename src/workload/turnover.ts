// Popularity that changes over time: each place in the order of popularity passes from one key to the next.
import { withRoom } from '../base/arrays.ts';
import { Random } from '../base/random.ts';
import { withDrawnUpdates } from './drawn-updates.ts';
import { type Run, syntheticWorkload, timelineOf } from './synthetic.ts';
import type { Traffic } from './traffic.ts';
import type { Workload } from './workload.ts';

/**
 * Zipf traffic whose keys each give way to a new one after an exponential time with a mean of `lifetime` seconds, and
 * are never requested again. Keys are numbered as they first appear, and no cache is told their ranks.
 */
export function turnoverWorkload(traffic: Traffic, lifetime: number, run: Run): Workload {
  const places = syntheticWorkload({ ...traffic, updates: undefined }, run);
  let keyCount = 0;
  const workload: Workload = {
    ...places,
    hints: () => ({}),
    async *batches() {
      const random = new Random(run.seed, 'turnover');
      let holders = new Int32Array(0);
      let heldUntil = new Float64Array(0);
      keyCount = 0;
      for await (const batch of places.batches()) {
        const { length, keys, keyLimit } = batch;
        const times = batch.times as Float64Array;
        holders = withRoom(holders, keyLimit);
        heldUntil = withRoom(heldUntil, keyLimit);
        for (let index = 0; index < length; index++) {
          const place = keys[index];
          // An exponential life has no memory, so it can be drawn at the key's first request.
          if (times[index] >= heldUntil[place]) {
            holders[place] = keyCount++;
            heldUntil[place] = times[index] + random.exponential(lifetime);
          }
          keys[index] = holders[place];
        }
        batch.keyLimit = keyCount;
        yield batch;
      }
    },
    keyName: (key) => String(key + 1),
    summary: () => ({ ...places.summary(), keys: keyCount }),
  };
  const timeline = timelineOf(traffic, run.seed);
  return timeline ? withDrawnUpdates(workload, timeline, run.drawn) : workload;
}
