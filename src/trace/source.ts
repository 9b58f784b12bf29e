// From a user's options to a source of events.
import { InputError } from '../base/errors.ts';
import { parseCount, parseNumber, parsePositive } from '../base/quantities.ts';
import { type Batch, REQUEST } from '../workload/batch.ts';
import { withDrawnUpdates } from '../workload/drawn-updates.ts';
import { timelineOf } from '../workload/synthetic.ts';
import type { CatalogPopularity, Traffic } from '../workload/traffic.ts';
import { parseUpdateInterval, type UpdateInterval } from '../workload/update-interval.ts';
import type { Workload, WorkloadSummary } from '../workload/workload.ts';
import { readCatalog } from './catalog-file.ts';
import { openTrace } from './open.ts';
import { readSamples } from './samples-file.ts';
import type { WorkloadOptions } from './source-options.ts';

const OWN_UPDATES_COUNT =
  "--updates none adds no updates, but the trace's own still count; --writes ignore drops them.";

export interface TraceSource {
  readonly kind: 'trace';
  readonly seed: number;
  /** With the times and updates that the options add. */
  readonly workload: Workload;
  readonly addedUpdates: UpdateInterval | undefined;
}

export interface SyntheticSource {
  readonly kind: 'synthetic';
  readonly seed: number;
  readonly traffic: Traffic;
  readonly requests: number;
  readonly summary: WorkloadSummary;
}

export type Source = TraceSource | SyntheticSource;

/** The path in an `--updates file:PATH`. */
export function samplesPath(updates: string): string | undefined {
  return /^\s*file:(.+)$/is.exec(updates)?.[1];
}

export async function resolveUpdates(value: string | undefined): Promise<UpdateInterval | undefined> {
  if (value === undefined) return undefined;
  const path = samplesPath(value);
  return path ? { kind: 'samples', ascending: await readSamples(path) } : parseUpdateInterval(value, '--updates');
}

function refuseGiven(flags: Record<string, unknown>, reason: string): void {
  const flag = Object.keys(flags).find((name) => flags[name] !== undefined);
  if (flag) throw new InputError(`${flag} ${reason}; leave one of them out.`);
}

/** With its file forgotten, a run would answer for synthetic traffic. */
function refuseTraceFlags(options: WorkloadOptions): void {
  const names = ['format', 'columns', 'ops', 'writes', 'timeUnit', 'dateOrder', 'dropQuery', 'keyPrefix'] as const;
  const given = names.find((name) => [options[name]].flat().some(Boolean));
  if (!given) return;
  const flag = given.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`);
  throw new InputError(`--${flag} says how to read a trace, and none was given; add the file, or leave it out.`);
}

async function catalogTraffic(path: string, updates?: UpdateInterval, rate?: number): Promise<Traffic> {
  const listed = await readCatalog(path, updates);
  const listedRate = listed.reduce((sum, keyClass) => sum + keyClass.keys * keyClass.rate, 0);
  const scale = rate === undefined ? 1 : rate / listedRate;
  const popularity: CatalogPopularity = {
    kind: 'catalog',
    keys: listed.reduce((sum, keyClass) => sum + keyClass.keys, 0),
    classes: listed.map((keyClass) => ({ ...keyClass, rate: keyClass.rate * scale })).sort((a, b) => b.rate - a.rate),
  };
  return { popularity, rate: rate ?? listedRate, updates: undefined };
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
          if (batch.kinds[index] === REQUEST) requests++;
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
    throw new InputError('--rate is for a trace with no times, and this one has its own; leave it out.');
  }
  const timed = rate === undefined ? trace : withEvenTimes(trace, rate);
  if (!updates) return timed;
  if (!timed.columns.times) {
    throw new InputError('--updates needs times, and this trace has none; add --rate, its requests a second.');
  }
  return withDrawnUpdates(timed, { seed, intervals: [updates], classEnds: new Float64Array(0) }, 'first');
}

export async function openSource(options: WorkloadOptions): Promise<Source> {
  const seed = parseCount(options.seed ?? 1, '--seed', 0);
  const rate = options.rate === undefined ? undefined : parsePositive(options.rate, '--rate');
  const updates = await resolveUpdates(options.updates);
  const typed = options.updates === undefined ? {} : { updateInterval: options.updates.trim() };
  const zipfFlags = { '--keys': options.keys, '--zipf': options.zipf, '--zipf-shift': options.zipfShift };
  const paths = [options.trace ?? []].flat();

  if (paths.length > 0) {
    const syntheticFlags = { ...zipfFlags, '--requests': options.requests, '--catalog': options.catalog };
    refuseGiven(syntheticFlags, 'describes a synthetic workload, but a trace was given');
    const added = withAdditions(await openTrace(paths, options), seed, rate, updates);
    const overruled = (): boolean => options.updates !== undefined && !updates && Boolean(added.summary().updates);
    const workload = {
      ...added,
      summary: () => ({ ...added.summary(), ...typed }),
      warnings: () => [...added.warnings(), ...(overruled() ? [OWN_UPDATES_COUNT] : [])],
    };
    return { kind: 'trace', seed, workload, addedUpdates: updates };
  }

  refuseTraceFlags(options);
  const requests = parseCount(options.requests ?? 1e6, '--requests');
  const describe = (traffic: Traffic, shape: Partial<WorkloadSummary>): SyntheticSource => {
    const { popularity, rate } = traffic;
    const scale = { requests, keys: popularity.keys, duration: requests / rate };
    const summary: WorkloadSummary = { source: 'synthetic', ...scale, ...shape, rate, ...typed, seed };
    return { kind: 'synthetic', seed, traffic, requests, summary };
  };
  if (options.catalog !== undefined) {
    refuseGiven(zipfFlags, 'describes Zipf keys, which --catalog replaces');
    const traffic = await catalogTraffic(options.catalog, updates, rate);
    return describe(traffic, { catalog: options.catalog, catalogUpdates: timelineOf(traffic, seed) !== undefined });
  }
  const keys = parseCount(options.keys ?? 100_000, '--keys');
  const exponent = parseNumber(options.zipf ?? 0.8, '--zipf');
  const shift = parseNumber(options.zipfShift ?? 0, '--zipf-shift');
  const traffic: Traffic = { popularity: { kind: 'zipf', keys, exponent, shift }, rate: rate ?? 1000, updates };
  return describe(traffic, { zipf: exponent, zipfShift: shift });
}
