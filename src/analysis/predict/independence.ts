// How far a trace is from the independent requests that the equations assume.
import { formatCount, formatPercent } from '../../base/format.ts';
import { type FreshnessSpec, parseFreshness } from '../../freshness/spec.ts';
import type { TraceFit } from '../../model/trace-fit.ts';
import type { TrafficModel } from '../../model/traffic-model.ts';
import { recordedCurve } from '../../sweep/recorded-curves.ts';
import type { Recording } from '../../workload/recording.ts';
import { spreadSizes } from './questions.ts';
import type { Independence, PredictedResult } from './results.ts';

const COMPARED_SIZES = 40;
/** Below this many entries, sampled or not, differences say more about the method than about the trace. */
const FEWEST_COMPARED = 30;
/** A trace whose LRU curve is within this of the fitted one is close to independent requests. */
const CLOSE = 0.02;
/** The TTLs compared, as shares of the trace's length. Below the shortest, a log's whole seconds would count as bursts. */
const TTL_SHARES = [1e-2, 1e-3, 1e-4];
const SHORTEST_TTL = 5;

export function measureIndependence(
  recording: Recording,
  { fit, model: fitted }: { fit: TraceFit; model: TrafficModel },
  sampling: { sampleKeys: number; seed: number },
): Independence {
  const none = parseFreshness('none');
  // The order of requests does not show that they come in bursts, but a timer does.
  const ttls = TTL_SHARES.map((share) => Number((share * recording.seconds).toPrecision(1)));
  const timed = ttls
    .filter((ttl) => ttl >= SHORTEST_TTL)
    .map((ttl) => ({ ttl, freshness: parseFreshness(`ttl-request:${ttl}s`) }));
  const warmup = recording.hints.warmRequests ?? 0;
  const curve = recordedCurve(recording, {
    ...sampling,
    warmup,
    schemes: [none, ...timed.map(({ freshness }) => freshness)],
  });
  const gapAt = (amount: number, freshness: FreshnessSpec): Independence => {
    const hitRatio = curve.countsAt(freshness, amount).hits / (recording.requests - warmup);
    const size = { amount, unit: 'entries' } as const;
    const fittedHitRatio = fit.withPasses(fitted.predict({ policy: 'lru', size, freshness })).hit;
    return { distance: Math.abs(hitRatio - fittedHitRatio), size: amount, hitRatio, fittedHitRatio };
  };
  const { keys } = fitted.population;
  const fewest = Math.min(keys, FEWEST_COMPARED / curve.sampledShare);
  const sizes = spreadSizes(keys, COMPARED_SIZES).filter(({ amount }) => amount >= fewest);
  return [
    ...sizes.map(({ amount }) => gapAt(amount, none)),
    ...timed.map(({ ttl, freshness }) => ({ ...gapAt(keys, freshness), ttl })),
  ].reduce((widest, gap) => (gap.distance > widest.distance ? gap : widest));
}

/** `confirmed` is whether replays were allowed to take the place of the equations. */
export function describeIndependence(
  { distance, size, ttl, hitRatio, fittedHitRatio }: Independence,
  results: readonly PredictedResult[],
  confirmed: boolean,
): string {
  const timer = ttl === undefined ? '' : ` under ttl-request:${ttl}s`;
  const gap = `LRU with ${formatCount(size)} entries${timer} hits ${formatPercent(hitRatio)}, and would hit ${formatPercent(fittedHitRatio)} on those`;
  const verdict = distance <= CLOSE ? `close to them: at worst, ${gap}` : `far from them: ${gap}`;
  const replaced = results.filter(({ method }) => method.endsWith('replay')).length;
  const outcome = replaced
    ? ` A replay did not confirm ${formatCount(replaced)} of the rows, so those give its figures.`
    : ' A replay confirmed each fitted row.';
  return `The equations assume independent requests at a steady rate, and this trace is ${verdict}.${confirmed ? outcome : ''}`;
}
