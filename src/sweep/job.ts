import type { ReplayOutcome } from '../replay/replay.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { replaySetup } from '../server/servers.ts';
import { play, type Recording } from '../workload/recording.ts';
import { asReceived, asRefusal, type Refusal, type SentSetup } from './own-policy.ts';

export interface Job {
  readonly recording: Recording;
  readonly setup: ReplaySetup;
}

export function runJob({ recording, setup }: Job): ReplayOutcome {
  return replaySetup(setup, recording.hints, () => play(recording), recording.keyStride);
}

export type SentJob = Job & SentSetup;

export function runSentJob(job: SentJob): Promise<ReplayOutcome | Refusal> {
  return asReceived(job)
    .then((setup) => runJob({ ...job, setup }))
    .catch(asRefusal);
}
