import type { Result } from '../workload/results.ts';
import type { Query, Rates } from './traffic-model.ts';

/** `rate` is all requests a second, or null where a trace has no times. */
export function resultOf({ policy, size, freshness, fetchTime }: Query, figures: Rates, rate: number | null): Result {
  const { hit, stale, wait, coalesced = 0, pushes, signals, byteHit, valueHit, renewed } = figures;
  return {
    policy,
    size: size.amount,
    sizeUnit: size.unit,
    freshness: freshness.text,
    ...(renewed === undefined ? {} : { renewed }),
    ...(fetchTime ? { fetchTime } : {}),
    hitRatio: hit,
    staleRatio: stale,
    waitRatio: wait,
    ...(byteHit === undefined ? {} : { byteHitRatio: byteHit }),
    ...(valueHit === undefined ? {} : { valueHitRatio: valueHit }),
    originLoad: rate === null ? null : rate * (1 - hit - coalesced + pushes),
    originSignals: rate === null ? null : rate * signals,
  };
}
