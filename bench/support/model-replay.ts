import { sumOf } from '../../src/base/arrays.ts';
import { formatPercent } from '../../src/base/format.ts';
import { parseSize, type Quantity } from '../../src/base/quantities.ts';
import { parseFreshness } from '../../src/freshness/spec.ts';
import { type Figures, type Query, TrafficModel } from '../../src/model/traffic-model.ts';
import { replayAll } from '../../src/replay/replay.ts';
import { discard, play, type Recording, record } from '../../src/workload/recording.ts';
import { syntheticWorkload } from '../../src/workload/synthetic.ts';
import type { KeyClass, Traffic } from '../../src/workload/traffic.ts';
import { parseUpdateInterval } from '../../src/workload/update-interval.ts';

export interface Grid {
  readonly traffic: Traffic;
  readonly policies: readonly string[];
  readonly sizes: readonly Quantity[];
  readonly schemes: readonly string[];
  readonly requests: number;
  readonly instances?: number;
}

export interface Comparison {
  readonly query: Query;
  readonly predicted: Figures;
  readonly replayed: Record<'hit' | 'stale' | 'pushes' | 'signals' | 'byteHit', number>;
}

export function zipfTraffic(keys: number, exponent: number, rate: number, updates = 'none'): Traffic {
  const popularity = { kind: 'zipf', keys, exponent, shift: 0 } as const;
  return { popularity, rate, updates: parseUpdateInterval(updates, 'updates') };
}

/** Rows of keys, rate, updates, TTL and size, the highest rate first. */
export function catalogTraffic(rows: readonly (readonly [number, number, string, number, number])[]): Traffic {
  const classes = rows.map(([keys, rate, updates, ttl, size]): KeyClass => {
    return { name: '', keys, rate, updates: parseUpdateInterval(updates, 'updates'), ttl, size };
  });
  const keys = classes.reduce((sum, keyClass) => sum + keyClass.keys, 0);
  const rate = classes.reduce((sum, keyClass) => sum + keyClass.keys * keyClass.rate, 0);
  return { popularity: { kind: 'catalog', keys, classes }, rate, updates: undefined };
}

/** Without the order of popularity, which a trace does not come with. */
export function recordAsTrace(traffic: Traffic, requests: number): Promise<Recording> {
  const workload = syntheticWorkload(traffic, { requests, seed: 1, drawn: 'first' });
  return record({ ...workload, hints: () => ({ timeline: workload.hints().timeline }) });
}

/** Of the sizes of these errors, leaving out any that is NaN. */
export function meanAndWorst(errors: readonly number[]): string {
  const sizes = errors.filter((error) => !Number.isNaN(error)).map(Math.abs);
  if (sizes.length === 0) return '-';
  return `${formatPercent(sumOf(sizes, (size) => size) / sizes.length, 2)} / ${formatPercent(Math.max(...sizes), 2)}`;
}

/** The default model beside a replay, for every combination. */
export async function compare({
  traffic,
  policies,
  sizes,
  schemes,
  requests,
  instances = 1,
}: Grid): Promise<Comparison[]> {
  const warmup = Math.ceil(requests / 5);
  const model = new TrafficModel(traffic);
  const recording = await record(syntheticWorkload(traffic, { requests: warmup + requests, seed: 1, drawn: 'first' }));
  const one = (policy: string, amount: Quantity, freshness: string): Comparison => {
    const size = parseSize(amount, 'size');
    const query = { policy, size, freshness: parseFreshness(freshness, 'freshness'), instances };
    const setup = { policy, size, freshness, instances, seed: 1, warmup };
    const { counted } = replayAll(setup, recording.hints, () => play(recording));
    const [hit, stale, pushes, signals] = [counted.hits, counted.staleHits, counted.pushes, counted.signals].map(
      (count) => count / counted.requests,
    );
    const byteHit = counted.bytesHit / counted.bytesRequested;
    return { query, predicted: model.predict(query), replayed: { hit, stale, pushes, signals, byteHit } };
  };
  try {
    return policies.flatMap((policy) => sizes.flatMap((size) => schemes.map((scheme) => one(policy, size, scheme))));
  } finally {
    discard(recording);
  }
}
