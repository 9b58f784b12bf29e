import type { Batch } from '../workload/batch.ts';
import type { Replay } from './replay.ts';

export interface GroupTally {
  requests: number;
  hits: number;
  staleHits: number;
}

/**
 * Runs a replay and counts by group of keys, leaving out a key whose group is below 0. It reads the replay wherever the
 * group changes, so that no other replay pays for such counts.
 */
export function tallyByGroup(
  replay: Replay,
  batches: Iterable<Batch>,
  groups: number,
  groupOf: (key: number) => number,
): GroupTally[] {
  const tallies = Array.from({ length: groups }, () => ({ requests: 0, hits: 0, staleHits: 0 }));
  let before = replay.finish().counted;
  for (const batch of batches) {
    for (let start = 0, end = 0; start < batch.length && !replay.done; start = end) {
      const group = groupOf(batch.keys[start]);
      while (end < batch.length && groupOf(batch.keys[end]) === group) end++;
      const part = <Column extends Float64Array | Int32Array | Uint8Array | undefined>(column: Column): Column =>
        column?.subarray(start, end) as Column;
      replay.feed({
        length: end - start,
        keyLimit: batch.keyLimit,
        keys: part(batch.keys),
        kinds: part(batch.kinds),
        times: part(batch.times),
        sizes: part(batch.sizes),
        ttls: part(batch.ttls),
      });
      const after = replay.finish().counted;
      if (group >= 0) {
        tallies[group].requests += after.requests - before.requests;
        tallies[group].hits += after.hits - before.hits;
        tallies[group].staleHits += after.staleHits - before.staleHits;
      }
      before = after;
    }
  }
  return tallies;
}
