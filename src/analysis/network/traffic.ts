// A workload as a network needs it: events with no drawn updates among them, since the network draws its own.
import type { Size } from '../../base/quantities.ts';
import { DEFAULT_BYTES } from '../../network/simulation/ledger.ts';
import type { Demand } from '../../network/simulation/setup.ts';
import { ASSUMED_RATE } from '../../network/simulation/simulation.ts';
import { mostPopular, rankLookup } from '../../replay/foresight.ts';
import {
  openSource,
  refuseUntimedUpdates,
  resolveUpdates,
  type Source,
  type SyntheticSource,
  type TraceSource,
} from '../../trace/source.ts';
import type { ParsedWorkloadOptions, UpdatesSpec } from '../../trace/source-options.ts';
import { type Batch, type Columns, REQUEST } from '../../workload/batch.ts';
import { discard, play, record } from '../../workload/recording.ts';
import { columnsOf, syntheticWorkload, timelineOf } from '../../workload/synthetic.ts';
import type { Traffic } from '../../workload/traffic.ts';
import { UpdateTimeline } from '../../workload/update-timeline.ts';
import { mostValuable, valueLookup } from '../../workload/values.ts';
import { defaultWarmup } from '../../workload/warmup.ts';
import type { Hints, WorkloadSummary } from '../../workload/workload.ts';

const LEAST_WARMUP_LIMIT = 200_000;

export interface Run extends Pick<Demand, 'rankOf' | 'foresight' | 'keyValue'> {
  /** Marks this many keys of the highest value. */
  mostValuable(count: number): (key: number) => boolean;
  readonly batches: Iterable<Batch> | AsyncIterable<Batch>;
}

export interface NetworkTraffic extends Pick<Demand, 'keyLimit' | 'timeline' | 'writes' | 'meanSize'> {
  readonly synthetic: Traffic | undefined;
  readonly columns: Columns;
  readonly summary: WorkloadSummary;
  readonly warnings: readonly string[];
  /** The requests that there are to count, and their rate. */
  readonly requests: number;
  readonly rate: number;
  /** The leading requests that only load what a captured server began with. */
  readonly warmRequests: number;
  /** The default warm-up, where this many routers have clients and this many requests are counted. */
  warmupFor(size: Size, edges: number, requests: number): number;
  keyName(key: number): string;
  /** The events from the start. Synthetic ones never end. */
  start(): Run;
  close(): void;
}

function runOf(batches: Run['batches'], hints: () => Hints, preview: () => Iterable<Batch>): Run {
  // Routers of one size share an answer.
  const popular = new Map<string, (key: number) => boolean>();
  const foresight = {
    mostPopular(capacity: number, weighted: boolean) {
      const size = `${capacity} ${weighted}`;
      const holds =
        popular.get(size) ??
        (weighted || !rankOf
          ? mostPopular(hints(), preview(), capacity, weighted)
          : (key: number) => rankOf(key) < capacity);
      popular.set(size, holds);
      return holds;
    },
    nextRequest: () => Number.POSITIVE_INFINITY,
  };
  const rankOf = rankLookup(hints);
  return {
    batches,
    rankOf,
    foresight,
    keyValue: valueLookup(hints()),
    mostValuable: (count) => mostValuable(hints(), count),
  };
}

function withoutUpdates(traffic: Traffic): Traffic {
  const { popularity } = traffic;
  if (popularity.kind === 'zipf') return { ...traffic, updates: undefined };
  const classes = popularity.classes.map((keyClass) => ({ ...keyClass, updates: undefined }));
  return { ...traffic, popularity: { ...popularity, classes } };
}

function drawn({ traffic, seed, requests, summary }: SyntheticSource): NetworkTraffic {
  const { popularity, rate } = traffic;
  const spec = timelineOf(traffic, seed);
  const classes = popularity.kind === 'catalog' ? popularity.classes : [];
  const endless = { requests: Number.POSITIVE_INFINITY, seed, drawn: 'first' } as const;
  const byteRate = classes.reduce((sum, keyClass) => sum + keyClass.keys * keyClass.rate * keyClass.size, 0);
  return {
    synthetic: traffic,
    columns: columnsOf(traffic),
    summary,
    warnings: [],
    requests,
    rate,
    keyLimit: popularity.keys,
    timeline: spec && new UpdateTimeline(spec),
    writes: false,
    meanSize: byteRate / rate || DEFAULT_BYTES,
    warmRequests: 0,
    warmupFor: (size, edges, counted) =>
      Math.min(defaultWarmup(traffic, size, edges, counted), Math.max(2 * counted, LEAST_WARMUP_LIMIT)),
    keyName: syntheticWorkload(traffic, endless).keyName,
    start() {
      const workload = syntheticWorkload(withoutUpdates(traffic), endless);
      return runOf(workload.batches(), workload.hints, () => []);
    },
    close() {},
  };
}

/** Over the first batch's requests, which is near enough to tell how many objects a cache holds. */
function meanSizeOf([first]: Iterable<Batch>): number {
  const sizes = first?.sizes?.filter((size, index) => size > 0 && first.kinds[index] === REQUEST);
  return sizes?.length ? sizes.reduce((sum, size) => sum + size, 0) / sizes.length : DEFAULT_BYTES;
}

async function recorded({ workload, seed }: TraceSource, updates: UpdatesSpec | undefined): Promise<NetworkTraffic> {
  const { columns } = workload;
  const interval = await resolveUpdates(updates);
  if (interval && !columns.times) refuseUntimedUpdates();
  const recording = await record(workload);
  const { requests, events, seconds, hints } = recording;
  return {
    synthetic: undefined,
    columns,
    summary: { ...workload.summary(), ...(updates && { updateInterval: updates.text }) },
    warnings: workload.warnings(),
    requests,
    rate: columns.times ? requests / seconds : ASSUMED_RATE,
    keyLimit: recording.keyLimit,
    timeline: interval && new UpdateTimeline({ seed, intervals: [interval], classEnds: new Float64Array(0) }),
    writes: events > requests,
    meanSize: meanSizeOf(play(recording)),
    warmRequests: hints.warmRequests ?? 0,
    warmupFor: () => 0,
    keyName: workload.keyName,
    start: () =>
      runOf(
        play(recording),
        () => hints,
        () => play(recording),
      ),
    close: () => discard(recording),
  };
}

export function openNetworkSource(options: ParsedWorkloadOptions): Promise<Source> {
  const isTrace = options.trace.length > 0 || options.turnover !== undefined;
  return openSource(isTrace ? { ...options, updates: undefined } : options);
}

export async function trafficOf(source: Source, updates: UpdatesSpec | undefined): Promise<NetworkTraffic> {
  return source.kind === 'trace' ? recorded(source, updates) : drawn(source);
}
