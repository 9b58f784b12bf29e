// A replay's figures for each of the most popular keys.

import { tallyByGroup } from '../replay/by-group.ts';
import { rankLookup } from '../replay/foresight.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { startReplay } from '../server/servers.ts';
import { play, type Recording } from '../workload/recording.ts';
import type { Hints } from '../workload/workload.ts';

export interface KeyResult {
  /** From 1. */
  readonly rank: number;
  /** Of all requests. */
  readonly requestShare: number;
  /** Of this key's requests, or 0 if it had none. */
  readonly hitRatio: number;
  readonly staleRatio: number;
}

/** For a workload whose ranks are known. */
export function replayPerKey(setup: ReplaySetup, recording: Recording, count: number): KeyResult[] {
  const hints = (): Hints => recording.hints;
  const replay = startReplay(setup, hints, () => play(recording));
  const keys = tallyByGroup(replay, play(recording), count, rankLookup(hints) as (key: number) => number);
  const all = replay.finish().counted.requests;
  return keys.map(({ requests, hits, staleHits }, rank) => ({
    rank: rank + 1,
    requestShare: requests / all,
    hitRatio: hits / Math.max(1, requests),
    staleRatio: staleHits / Math.max(1, requests),
  }));
}
