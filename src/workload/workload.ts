import type { Batch, Columns } from './batch.ts';
import type { KeyClass } from './traffic.ts';
import type { TimelineSpec } from './update-timeline.ts';

/** The `workload` of a JSON result. */
export interface WorkloadSummary {
  readonly source: 'trace' | 'synthetic';
  /** A trace's files, as they were given. */
  readonly files?: readonly string[];
  readonly format?: string;
  readonly requests: number;
  /** A trace's distinct keys, or a synthetic workload's catalogue. */
  readonly keys: number;
  /** Updates read from a trace. */
  readonly updates?: number;
  /** Whether those were inferred from what the log shows. */
  readonly updatesInferred?: boolean;
  /** Whether each inferred update is certain, as a new ETag is, so that there can only have been more. */
  readonly updatesAreLowerBound?: boolean;
  /** The share of the requests that the logged cache served, where the log says. */
  readonly observedHitRatio?: number;
  /** The requests of a web log that no shared cache may answer. */
  readonly unshareable?: number;
  /** The mean seconds that the origin took to answer, where the log says. */
  readonly meanOriginTime?: number;
  /** `--updates` as it was typed. */
  readonly updateInterval?: string;
  /** Seconds from the first event to the last. Null where a trace has no times. */
  readonly duration: number | null;
  readonly zipf?: number;
  readonly zipfShift?: number;
  /** The mean seconds for which a key keeps its popularity, where that changes. `keys` then counts those requested. */
  readonly turnover?: number;
  readonly catalog?: string;
  /** Whether any of the catalog's classes is updated. */
  readonly catalogUpdates?: boolean;
  readonly rate?: number;
  readonly seed?: number;
}

/** What a replay must know beyond the events. Plain data, so that it can be sent to another thread. */
export interface Hints {
  /** Where popularity is known in advance: each key's rank from 0, or `keys` if a key is its own rank. */
  readonly ranks?: 'keys' | Int32Array;
  /** A catalog's classes, through which the keys run in order. */
  readonly classes?: readonly KeyClass[];
  /** By key: what a miss costs, where a trace is read for that. Empty until every batch has been read. */
  readonly values?: Float32Array;
  /** Where updates are drawn, and the events hold only the first one after each request. */
  readonly timeline?: TimelineSpec;
  /** The leading requests that only load what a captured server began with. Known by the first batch with events. */
  readonly warmRequests?: number;
}

/** A stream of requests and updates. Wrappers copy it with a spread, so it is a plain object of closures. */
export interface Workload {
  readonly columns: Columns;
  /** They cover the keys read so far. */
  hints(): Hints;
  /** Reads it from the start. Standard input can be read only once: record it to replay it again. */
  batches(): AsyncIterable<Batch>;
  /**
   * Runs `read`, which reads the batches. Meanwhile a trace may hand out events before it knows that its later lines are
   * in order. If they are not, `read` is broken off and run again, so it must keep nothing between calls.
   */
  restartably?<Answer>(read: () => Promise<Answer>): Promise<Answer>;
  /** About how many events this thread is to work out, once some have been read, where `progress` does not tell that. */
  expectedEvents?(): number | undefined;
  /** How far that reading has come, from 0 to 1, if it is known. */
  progress(): number | undefined;
  /** The text of a key that has been read. */
  keyName(key: number): string;
  /** Complete once every batch has been read. */
  summary(): WorkloadSummary;
  /** What was assumed or skipped, a sentence each. Complete once every batch has been read. */
  warnings(): readonly string[];
}

/** For a reader that can begin again, which spares a trace that is in order its sorting. */
export function readRestartably<Answer>(
  workload: Pick<Workload, 'restartably'>,
  read: () => Promise<Answer>,
): Promise<Answer> {
  return workload.restartably ? workload.restartably(read) : read();
}
