// What a page says of a trace, and what its what-if model is fitted to.
import { type FreshnessSpec, parseFreshness } from '../../freshness/spec.ts';
import { TraceFit } from '../../model/trace-fit.ts';
import { ASSUMED_RATE } from '../../network/simulation/simulation.ts';
import { type CurvePoint, countPoints } from '../../sweep/recorded-curves.ts';
import { fitZipf, KeyStatistics } from '../../trace/statistics.ts';
import type { Reading, Trace } from '../../trace/trace.ts';
import { play, type Recording } from '../../workload/recording.ts';
import type { Traffic } from '../../workload/traffic.ts';
import type { HotKey } from '../inspect.ts';
import { type CountedGrid, type CountedRates, idleTtl, roundCounts, roundTtls } from './what-if-steps.ts';

const HOT_KEYS = 15;
/** On a longer trace, LRU's figures are counted on a sample of keys that has about this many events. */
const FOLLOWED_EVENTS = 1e6;
const FEWEST_FOLLOWED_KEYS = 20_000;

export interface TraceProfile extends Reading {
  readonly hottest: readonly HotKey[];
  readonly zipf: number | null;
  readonly seenOnceRatio: number;
  /** The length that the fitted rates were counted over. */
  readonly seconds: number;
  /** The workload of independent requests that has the trace's rates. */
  readonly traffic: Traffic;
  readonly counted: CountedGrid;
}

function countGrid(recording: Recording, { rate, popularity }: Traffic, instances: number, seed: number): CountedGrid {
  const sizes = roundCounts(1, popularity.keys);
  const ttls = roundTtls(rate, recording.requests / rate);
  const timed = (seconds: number): FreshnessSpec => {
    const inRequests = parseFreshness(`ttl-request:${Math.round((seconds * rate) / instances)}req`, 'freshness');
    return recording.seconds > 0 ? idleTtl(seconds) : { ...inRequests, text: idleTtl(seconds).text };
  };
  const schemes = [...['reactive', 'renew'].map((text) => parseFreshness(text)), ...ttls.map(timed)];
  const pointsOf = (freshness: FreshnessSpec): CurvePoint[] =>
    sizes.map((amount) => ({ freshness, size: { amount, unit: 'entries' } }));
  const sampleKeys = Math.max(FEWEST_FOLLOWED_KEYS, (recording.keyLimit * FOLLOWED_EVENTS) / recording.events);
  const counted = countPoints(recording, schemes.flatMap(pointsOf), {
    instances,
    seed,
    sampleKeys,
    warmup: recording.hints.warmRequests,
  });
  const ratesAt = (point: CurvePoint): CountedRates => {
    const { hits, staleHits, pushes, requests } = counted(point).counts;
    const each = (count: number): number => Number((count / requests).toPrecision(5));
    return [each(hits), each(staleHits), each(pushes)];
  };
  const rates = Object.fromEntries(schemes.map((scheme) => [scheme.text, pointsOf(scheme).map(ratesAt)]));
  return { instances, sizes, ttls, rates };
}

export function profileTrace(trace: Trace, recording: Recording, instances: number, seed: number): TraceProfile {
  const warmup = recording.hints.warmRequests ?? 0;
  const statistics = new KeyStatistics();
  const fit = new TraceFit(recording.keyLimit, recording.hints.timeline, warmup);
  for (const batch of play(recording)) {
    statistics.add(batch, warmup);
    fit.feed(batch);
  }
  const counts = statistics.descendingCounts();
  const hottest = statistics.hottest(HOT_KEYS).map((key) => ({
    key: trace.keyName(key),
    requests: statistics.requests[key],
    share: statistics.requests[key] / (recording.requests - warmup),
    updates: statistics.updates[key],
  }));
  const seconds = recording.seconds || recording.requests / ASSUMED_RATE;
  const seenOnceRatio = counts.reduce((once, count) => once + Number(count === 1), 0) / counts.length;
  const traffic = fit.traffic(seconds);
  const counted = countGrid(recording, traffic, instances, seed);
  return { ...trace.reading(), hottest, zipf: fitZipf(counts), seenOnceRatio, seconds, traffic, counted };
}
