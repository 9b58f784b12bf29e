import type { ReplayOutcome } from '../replay/replay.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import type { Recording } from '../workload/recording.ts';

/** Somewhere that replays run. Ask for many at once: it runs as many side by side as it can. */
export interface Runner {
  replay(recording: Recording, setup: ReplaySetup): Promise<ReplayOutcome>;
  /** Abandons whatever has not finished. */
  close(): Promise<void>;
}
