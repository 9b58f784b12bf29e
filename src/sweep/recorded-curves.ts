// LRU's curve on a recorded trace, for one cache or several.
import { sumOf } from '../base/arrays.ts';
import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import { type CurveCounts, LruCurve, type LruCurveOptions } from '../model/lru-curve.ts';
import { InstanceRouter } from '../replay/instances.ts';
import { play, type Recording } from '../workload/recording.ts';

const SCHEMES_IN_PASS = 4;

export interface RecordedCurveOptions extends Omit<LruCurveOptions, 'keys' | 'timeline'> {
  readonly instances?: number;
}

export interface RecordedCurve {
  readonly sampledShare: number;
  /** Over all instances. */
  countsAt(scheme: FreshnessSpec, size: number): CurveCounts;
  /** Whether the objects' sizes let the curve hold at this size, if no key is left out. */
  holdsAt(size: Size): boolean;
}

/** Instances get the requests that they would in a replay with this seed. Each leaves out its part of the warm-up. */
export function recordedCurve(recording: Recording, options: RecordedCurveOptions): RecordedCurve {
  const { instances = 1, seed = 1, warmup = 0 } = options;
  // Only a key's own instances follow it, but each has room for all keys.
  const keys = recording.keyLimit * instances;
  const shared = { ...options, keys, timeline: recording.hints.timeline, warmup: Math.floor(warmup / instances) };
  const curves = Array.from({ length: instances }, () => new LruCurve(shared));
  const router = new InstanceRouter(instances, seed);
  for (const batch of play(recording)) {
    if (instances === 1) curves[0].feed(batch);
    else router.route(batch, 0, batch.length, (instance, share) => curves[instance].feed(share));
  }
  return {
    sampledShare: curves[0].sampledShare,
    holdsAt: ({ amount }) => curves.every((curve) => curve.largestObject <= amount && curve.resizedObjects === 0),
    countsAt(scheme, size) {
      const parts = curves.map((curve) => curve.countsAt(scheme, size));
      const counts = { ...parts[0] };
      for (const field of Object.keys(counts) as (keyof CurveCounts)[])
        counts[field] = sumOf(parts, (part) => part[field]);
      return { ...counts, seconds: Math.max(...parts.map(({ seconds }) => seconds)) };
    },
  };
}

export interface CurvePoint {
  readonly freshness: FreshnessSpec;
  readonly size: Size;
}

export interface CountedPoint {
  readonly counts: CurveCounts;
  readonly sampledShare: number;
  readonly holds: boolean;
}

export type PointLookup = (point: CurvePoint) => CountedPoint;

/** Counts these points. Memory grows with the schemes in a pass, so it takes a few. */
export function countPoints(
  recording: Recording,
  points: readonly CurvePoint[],
  options: Omit<RecordedCurveOptions, 'schemes' | 'byteSizes'>,
): PointLookup {
  const nameOf = ({ freshness, size }: CurvePoint): string => `${freshness.text} ${size.amount} ${size.unit}`;
  const counted = new Map<string, CountedPoint>();
  for (const unit of ['entries', 'bytes']) {
    const inUnit = points.filter(({ size }) => size.unit === unit);
    const all = [...new Map(inUnit.map(({ freshness }) => [freshness.text, freshness])).values()];
    const byteSizes = unit === 'bytes' ? [...new Set(inUnit.map(({ size }) => size.amount))] : undefined;
    for (let from = 0; from < all.length; from += SCHEMES_IN_PASS) {
      const schemes = all.slice(from, from + SCHEMES_IN_PASS);
      const curve = recordedCurve(recording, { ...options, schemes, byteSizes });
      for (const point of inUnit.filter(({ freshness }) => schemes.some(({ text }) => text === freshness.text))) {
        const counts = curve.countsAt(point.freshness, point.size.amount);
        counted.set(nameOf(point), { counts, sampledShare: curve.sampledShare, holds: curve.holdsAt(point.size) });
      }
    }
  }
  return (point) => counted.get(nameOf(point)) as CountedPoint;
}
