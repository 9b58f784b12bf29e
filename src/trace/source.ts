// From a user's options to a source of events.
import { InputError } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { type Batch, UPDATE } from '../workload/batch.ts';
import { withDrawnUpdates } from '../workload/drawn-updates.ts';
import type { UpdateInterval } from '../workload/update-interval.ts';
import type { Workload } from '../workload/workload.ts';
import { openTrace } from './open.ts';
import { TRACE_OPTIONS } from './options.ts';
import type { ParsedWorkloadOptions } from './source-options.ts';
import {
  openSynthetic,
  refuseGiven,
  resolveUpdates,
  type SyntheticSource,
  typedUpdates,
  ZIPF_OPTIONS,
} from './synthetic-source.ts';

export { resolveUpdates, type SyntheticSource };

const OWN_UPDATES_COUNT =
  "--updates none adds no updates, but the trace's own still count; --writes ignore drops them.";

export interface TraceSource {
  readonly kind: 'trace';
  readonly seed: number;
  /** With the times and updates that the options add. */
  readonly workload: Workload;
  readonly addedUpdates: UpdateInterval | undefined;
}

export type Source = TraceSource | SyntheticSource;

/** With its file forgotten, a run would answer for synthetic traffic. */
function refuseTraceOptions({ given }: ParsedWorkloadOptions): void {
  const names = Object.keys(TRACE_OPTIONS) as (keyof typeof TRACE_OPTIONS)[];
  const name = names.find((option) => [given[option]].flat().some(Boolean));
  if (!name) return;
  throw new InputError(`${named(name)} says how to read a trace, and none was given; add the file, or leave it out.`);
}

export function refuseUntimedUpdates(): never {
  throw new InputError(
    `${named('updates')} needs times, and this trace has none; add ${named('rate')}, its requests a second.`,
  );
}

/** Spaces the requests of a trace that has no times evenly. An update takes the time of the request before it. */
function withEvenTimes(workload: Workload, rate: number): Workload {
  return {
    ...workload,
    columns: { ...workload.columns, times: true },
    async *batches() {
      let times = new Float64Array(0);
      let requests = 0;
      for await (const batch of workload.batches()) {
        if (times.length < batch.length) times = new Float64Array(batch.keys.length);
        for (let index = 0; index < batch.length; index++) {
          if (batch.kinds[index] !== UPDATE) requests++;
          times[index] = requests / rate;
        }
        yield { ...batch, times } satisfies Batch;
      }
    },
    summary: () => ({ ...workload.summary(), duration: workload.summary().requests / rate, rate }),
  };
}

function withAdditions(trace: Workload, seed: number, rate?: number, updates?: UpdateInterval): Workload {
  if (rate !== undefined && trace.columns.times) {
    throw new InputError(`${named('rate')} is for a trace with no times, and this one has its own; leave it out.`);
  }
  const timed = rate === undefined ? trace : withEvenTimes(trace, rate);
  if (!updates) return timed;
  if (!timed.columns.times) refuseUntimedUpdates();
  return withDrawnUpdates(timed, { seed, intervals: [updates], classEnds: new Float64Array(0) }, 'first');
}

async function openTraceSource(options: ParsedWorkloadOptions): Promise<TraceSource> {
  const { seed, rate } = options;
  const updates = await resolveUpdates(options.updates);
  refuseGiven(
    options,
    [...ZIPF_OPTIONS, 'requests', 'catalog'],
    'describes a synthetic workload, but a trace was given',
  );
  const added = withAdditions(await openTrace(options.trace, options), seed, rate, updates);
  const overruled = (): boolean => options.updates !== undefined && !updates && Boolean(added.summary().updates);
  const workload = {
    ...added,
    summary: () => ({ ...added.summary(), ...typedUpdates(options) }),
    warnings: () => [...added.warnings(), ...(overruled() ? [OWN_UPDATES_COUNT] : [])],
  };
  return { kind: 'trace', seed, workload, addedUpdates: updates };
}

export async function openSource(options: ParsedWorkloadOptions): Promise<Source> {
  if (options.trace.length > 0) return openTraceSource(options);
  refuseTraceOptions(options);
  return openSynthetic(options);
}
