import type { Batch } from '../workload/batch.ts';
import type { Replay } from './replay.ts';
import type { GroupTally } from './tally.ts';

/**
 * Runs a replay and counts by group of keys, leaving out a key whose group is out of range. It reads the replay wherever
 * the group changes, so that no other replay pays for such counts.
 */
export function tallyByGroup(
  replay: Replay,
  batches: Iterable<Batch>,
  groups: number,
  groupOf: (key: number) => number,
): GroupTally[] {
  const tallies = Array.from({ length: groups }, () => ({ requests: 0, hits: 0, staleHits: 0 }));
  for (const batch of batches) {
    const tallyAt = (index: number): GroupTally | undefined => tallies[groupOf(batch.keys[index])];
    for (let start = 0, end = 1; start < batch.length && !replay.done; start = end++) {
      // The warm-up may end anywhere, so it goes an event at a time.
      const tally = replay.isWarmingUp ? undefined : tallyAt(start);
      while (end < batch.length && !replay.isWarmingUp && tallyAt(end) === tally) end++;
      if (tally) replay.addTo(tally, -1);
      replay.feed(batch, start, end);
      if (tally) replay.addTo(tally, 1);
    }
  }
  return tallies;
}
