// A trace's figures from replays of several samples of its keys, given only where chance cannot have moved them far.
import { sumOf } from '../../base/arrays.ts';
import { neverStale, timerOf } from '../../freshness/spec.ts';
import { clampShare } from '../../model/numeric.ts';
import type { Query, Rates } from '../../model/traffic-model.ts';
import type { Tally } from '../../replay/tally.ts';
import type { BusyKey, TraceTotals } from './trace-totals.ts';

/**
 * The most standard error that is accepted: in points of a ratio, and as a share of the stale reads or the misses.
 * Three of them, with what a confirmed figure may add, stay within 2 points of hits and a quarter of the stale reads.
 */
const MOST_ERROR = 0.0025;
const MOST_RELATIVE_ERROR = 0.06;

export interface SampledRates extends Rates {
  /** The stale ratio that the whole trace is unlikely to exceed. */
  readonly staleAtMost: number;
}

export interface SampleTally {
  readonly tally: Tally;
  /** The sample holds one in this many keys. */
  readonly stride: number;
}

/** A sample has too many or too few of the hottest keys. Those rarely miss, so its misses are what it measures well. */
function scaledUp({ tally, stride }: SampleTally, totals: TraceTotals): Record<string, number> {
  const share = (count: number): number => (count * stride) / totals.requests;
  return {
    miss: share(tally.requests - tally.hits) + totals.passes / totals.requests,
    stale: share(tally.staleHits),
    pushes: share(tally.pushes),
    signals: share(tally.signals),
    byteMiss: ((tally.bytesRequested - tally.bytesHit) * stride + totals.passedBytes) / totals.bytes || 0,
  };
}

/** The most that a key's updates and timer can make it miss, or cost in notices. */
function mostCost({ freshness }: Query, { requests, seconds }: TraceTotals, key: BusyKey): number {
  const ttl = timerOf(freshness)?.ttl;
  const lives = ttl === 'given' ? key.requests : ttl && (ttl.unit === 'seconds' ? seconds : requests) / ttl.amount;
  return Math.min(key.requests, 1 + (lives ?? 0)) + (neverStale(freshness) ? key.updates : 0);
}

/** Undefined where the samples disagree, or where a few busy keys that they may all lack could change a figure. */
export function estimateFrom(
  samples: readonly SampleTally[],
  query: Query,
  totals: TraceTotals,
  hasUpdates: boolean,
): SampledRates | undefined {
  const { freshness, instances = 1 } = query;
  const estimates = samples.map((sample) => scaledUp(sample, totals));
  const mean = (figure: string): number => sumOf(estimates, (each) => each[figure]) / samples.length;
  const spread = (figure: string): number =>
    Math.sqrt(sumOf(estimates, (each) => (each[figure] - mean(figure)) ** 2) / samples.length / (samples.length - 1));
  const sampledShare = sumOf(samples, ({ stride }) => 1 / stride);
  /** The standard error that comes of each busy key being in the samples or not, if it adds this much to a count. */
  const luck = (count: (key: BusyKey) => number): number =>
    Math.sqrt(sumOf(totals.busiest, (key) => count(key) ** 2) / sampledShare) / totals.requests;

  const revalidates = freshness.scheme === 'reactive';
  const hit = clampShare(1 - mean('miss'));
  const spreads = ['miss', 'pushes', ...(revalidates ? [] : ['signals'])].map(spread);
  const costError = Math.max(...spreads, instances * luck((key) => mostCost(query, totals, key)));
  if (!(costError <= Math.min(MOST_ERROR, MOST_RELATIVE_ERROR * (1 - hit)))) return undefined;
  if (spread('byteMiss') > 2 * MOST_ERROR) return undefined;

  const stale = Math.min(hit, mean('stale'));
  let staleError = 0;
  if (hasUpdates && !neverStale(freshness)) {
    // Each update of a busy key leaves it stale until its timer runs out, which is after half a TTL on average.
    const staleReads = (key: BusyKey): number =>
      key.requests *
      Math.min(1, freshness.scheme === 'ttl-request' ? key.updates : key.updates / (2 * mostCost(query, totals, key)));
    staleError = Math.max(spread('stale'), luck(staleReads));
    if (!(staleError < MOST_RELATIVE_ERROR * stale)) return undefined;
  }
  return {
    hit,
    stale,
    staleAtMost: stale + 2 * staleError,
    wait: revalidates ? 1 : 1 - hit,
    pushes: mean('pushes'),
    signals: revalidates ? hit : mean('signals'),
    byteHit: totals.bytes > 0 ? clampShare(1 - mean('byteMiss')) : undefined,
    renewed: undefined,
  };
}
