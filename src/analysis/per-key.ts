// A replay's figures for each of the most popular keys.
import { rankLookup } from '../replay/foresight.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { startReplay } from '../server/servers.ts';
import { copyEvent, createBatch, REQUEST } from '../workload/batch.ts';
import { play, type Recording } from '../workload/recording.ts';

export interface KeyResult {
  /** From 1. */
  readonly rank: number;
  /** Of all requests. */
  readonly requestShare: number;
  /** Of this key's requests, or 0 if it had none. */
  readonly hitRatio: number;
  readonly staleRatio: number;
}

/**
 * For a workload whose ranks are known. The replay is read just before and after each request for one of these keys,
 * so that no other replay pays for counts by key.
 */
export function replayPerKey(setup: ReplaySetup, recording: Recording, count: number): KeyResult[] {
  // Only pushes need the timeline, and it makes each reading slow.
  const hints = { ...recording.hints, timeline: undefined };
  const rankOf = rankLookup(() => hints) as (key: number) => number;
  const replay = startReplay(
    setup,
    () => hints,
    () => play(recording),
  );
  const keys = Array.from({ length: count }, () => ({ requests: 0, hits: 0, staleHits: 0 }));
  const waiting = createBatch(recording.columns);
  const flush = (): void => {
    replay.feed(waiting);
    waiting.length = 0;
  };
  for (const batch of play(recording)) {
    waiting.keyLimit = batch.keyLimit;
    for (let index = 0; index < batch.length && !replay.done; index++) {
      const rank = batch.kinds[index] === REQUEST ? rankOf(batch.keys[index]) : count;
      if (rank < count || waiting.length === waiting.keys.length) flush();
      copyEvent(batch, index, waiting);
      if (rank >= count) continue;
      const before = replay.finish().counted;
      flush();
      const after = replay.finish().counted;
      keys[rank].requests += after.requests - before.requests;
      keys[rank].hits += after.hits - before.hits;
      keys[rank].staleHits += after.staleHits - before.staleHits;
    }
  }
  flush();
  const all = replay.finish().counted.requests;
  return keys.map(({ requests, hits, staleHits }, rank) => ({
    rank: rank + 1,
    requestShare: requests / all,
    hitRatio: hits / Math.max(1, requests),
    staleRatio: staleHits / Math.max(1, requests),
  }));
}
