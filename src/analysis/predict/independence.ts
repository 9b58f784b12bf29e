// How far a trace is from the independent requests that the equations assume.
import { formatCount, formatPercent } from '../../base/format.ts';
import { parseFreshness } from '../../freshness/spec.ts';
import type { TraceFit } from '../../model/trace-fit.ts';
import type { TrafficModel } from '../../model/traffic-model.ts';
import { recordedCurve } from '../../sweep/recorded-curves.ts';
import type { Recording } from '../../workload/recording.ts';
import { spreadSizes } from './questions.ts';
import type { Independence } from './results.ts';

const COMPARED_SIZES = 40;
/** Below this many entries, sampled or not, differences say more about the method than about the trace. */
const FEWEST_COMPARED = 30;
/** A trace whose LRU curve is within this of the fitted one is close to independent requests. */
const CLOSE = 0.02;

export function measureIndependence(
  recording: Recording,
  { fit, model: fitted }: { fit: TraceFit; model: TrafficModel },
  sampling: { sampleKeys: number; seed: number },
): Independence {
  const freshness = parseFreshness('none');
  const warmup = recording.hints.warmRequests ?? 0;
  const curve = recordedCurve(recording, { ...sampling, warmup, schemes: [freshness] });
  const { keys } = fitted.population;
  const fewest = Math.min(keys, FEWEST_COMPARED / curve.sampledShare);
  const sizes = spreadSizes(keys, COMPARED_SIZES).filter(({ amount }) => amount >= fewest);
  const gaps = sizes.map((size): Independence => {
    const hitRatio = curve.countsAt(freshness, size.amount).hits / (recording.requests - warmup);
    const fittedHitRatio = fit.withPasses(fitted.predict({ policy: 'lru', size, freshness })).hit;
    return { distance: Math.abs(hitRatio - fittedHitRatio), size: size.amount, hitRatio, fittedHitRatio };
  });
  return gaps.reduce((widest, gap) => (gap.distance > widest.distance ? gap : widest));
}

export function describeIndependence({ distance, size, hitRatio, fittedHitRatio }: Independence): string {
  const gap = `LRU with ${formatCount(size)} entries hits ${formatPercent(hitRatio)}, and would hit ${formatPercent(fittedHitRatio)} on those`;
  return distance <= CLOSE
    ? `Fitted rows assume independent requests, and this trace is close to them: at worst, ${gap}.`
    : `Fitted rows assume independent requests, and this trace is far from them: ${gap}. Confirm them with --check or simulate.`;
}
