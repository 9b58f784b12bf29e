// From a user's options to a synthetic workload.
import { InputError } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { timelineOf } from '../workload/synthetic.ts';
import type { CatalogPopularity, Traffic } from '../workload/traffic.ts';
import { turnoverWorkload } from '../workload/turnover.ts';
import type { UpdateInterval } from '../workload/update-interval.ts';
import type { WorkloadSummary } from '../workload/workload.ts';
import { readCatalog } from './option-files/catalog.ts';
import { readSamples } from './option-files/samples.ts';
import type { TraceSource } from './source.ts';
import { DEFAULT_RATE, type ParsedSyntheticOptions, type UpdatesSpec } from './synthetic-options.ts';
import { PLAIN_READING, type Trace } from './trace.ts';

export const ZIPF_OPTIONS = ['keys', 'zipf', 'zipfShift', 'turnover'] as const;

export interface SyntheticSource {
  readonly kind: 'synthetic';
  readonly seed: number;
  readonly traffic: Traffic;
  readonly requests: number;
  readonly summary: WorkloadSummary;
}

export async function resolveUpdates(updates: UpdatesSpec | undefined): Promise<UpdateInterval | undefined> {
  if (updates?.samplesPath === undefined) return updates?.interval;
  return {
    kind: 'samples',
    ascending: await readSamples(updates.samplesPath),
    ...(updates.together && { together: true }),
  };
}

export function refuseGiven(
  { given }: ParsedSyntheticOptions,
  names: readonly (keyof typeof given)[],
  reason: string,
): void {
  const name = names.find((option) => option in given);
  if (name) throw new InputError(`${named(name)} ${reason}; leave one of them out.`);
}

export function typedUpdates({ updates }: ParsedSyntheticOptions): Pick<WorkloadSummary, 'updateInterval'> {
  return updates ? { updateInterval: updates.text } : {};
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

/** The workload as it is while no key gives way to another. */
export async function openSteady(options: ParsedSyntheticOptions): Promise<SyntheticSource> {
  const { seed, requests, catalog, keys, zipf, zipfShift, turnover } = options;
  const updates = await resolveUpdates(options.updates);
  const describe = (traffic: Traffic, shape: Partial<WorkloadSummary>): SyntheticSource => {
    const { popularity, rate } = traffic;
    const scale = { requests, keys: popularity.keys, duration: requests / rate };
    const summary: WorkloadSummary = { source: 'synthetic', ...scale, ...shape, rate, ...typedUpdates(options), seed };
    return { kind: 'synthetic', seed, traffic, requests, summary };
  };
  if (catalog !== undefined) {
    refuseGiven(options, ZIPF_OPTIONS, `describes Zipf keys, which ${named('catalog')} replaces`);
    const traffic = await catalogTraffic(catalog, updates, options.rate);
    return describe(traffic, { catalog, catalogUpdates: timelineOf(traffic, seed) !== undefined });
  }
  const popularity = { kind: 'zipf', keys, exponent: zipf, shift: zipfShift } as const;
  return describe(
    { popularity, rate: options.rate ?? DEFAULT_RATE, updates },
    { zipf, zipfShift, ...(turnover && { turnover }) },
  );
}

/** Where popularity changes, no rank is known in advance and no equation holds, so the events are treated as a trace. */
export async function openSynthetic(options: ParsedSyntheticOptions): Promise<SyntheticSource | TraceSource> {
  const steady = await openSteady(options);
  if (options.turnover === undefined) return steady;
  const { traffic, requests, seed } = steady;
  const drawn = turnoverWorkload(traffic, options.turnover, { requests, seed, drawn: 'first' });
  const summary = (): WorkloadSummary => ({ ...steady.summary, keys: drawn.summary().keys });
  const workload: Trace = {
    ...drawn,
    summary,
    reading: () => ({ ...PLAIN_READING, files: [], start: null }),
    evidenceOf: () => 0,
  };
  return { kind: 'trace', seed, workload, addedUpdates: traffic.updates };
}
