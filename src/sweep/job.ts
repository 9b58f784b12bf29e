import type { ReplayOutcome } from '../replay/replay.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { replaySetup } from '../server/servers.ts';
import { play, type Recording } from '../workload/recording.ts';

export interface Job {
  readonly recording: Recording;
  readonly setup: ReplaySetup;
}

export function runJob({ recording, setup }: Job): ReplayOutcome {
  return replaySetup(setup, recording.hints, () => play(recording), recording.keyStride);
}
