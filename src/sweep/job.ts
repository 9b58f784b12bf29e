import { type ReplayOutcome, replayAll } from '../replay/replay.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { play, type Recording } from '../workload/recording.ts';

export interface Job {
  readonly recording: Recording;
  readonly setup: ReplaySetup;
}

export function runJob({ recording, setup }: Job): ReplayOutcome {
  return replayAll(setup, recording.hints, () => play(recording));
}
