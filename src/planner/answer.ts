// The shape of a plan, as `--json` prints it.
import { spellSize } from '../base/format.ts';
import { neverStale } from '../freshness/spec.ts';
import type { ReplayResult } from '../replay/result.ts';
import type { Report, Result } from '../workload/results.ts';
import type { Curve } from './curves.ts';
import type { Goal, Judge } from './goal.ts';
import type { Method, Trial } from './trial.ts';

/** It has counts only where `method` is `replay`. */
export interface PlanResult
  extends Omit<Result, 'staleRatio'>,
    Partial<Omit<ReplayResult, keyof Result | 'staleHits'>> {
  /** Null where the scheme allows stale hits and the workload says nothing of updates. */
  readonly staleRatio: number | null;
  readonly staleHits?: number | null;
  /** Bodies plus signals times the signal cost, for each request. */
  readonly originCost: number;
  /** What `optimize` minimises. */
  readonly score: number;
  readonly method: Method;
}

/** Options for `createCache`. */
export interface CacheConfig {
  readonly size: number | string;
  readonly policy: string;
  readonly freshness: string;
}

export interface Recommendation extends PlanResult {
  readonly config: CacheConfig;
  /** What the user must add: functions to pass beside `config`, and `write` where changes must go through the cache. */
  readonly needs: readonly ('load' | 'revalidate' | 'sizeOf' | 'write')[];
}

export interface Plan extends Report<PlanResult> {
  readonly goal: Goal;
  /** Null if nothing searched keeps within the staleness limits. */
  readonly recommended: Recommendation | null;
  /** In that case, what comes nearest. */
  readonly closest?: Recommendation;
  /** Why the goal was not met, or null. */
  readonly shortfall: string | null;
  readonly runnersUp: readonly PlanResult[];
  /** LRU with a TTL at the recommended size, which is what most people run. */
  readonly baseline: PlanResult;
  /** The best choice that needs only a TTL, and the stale ratio that it was allowed. Null without updates to go by, or if none keeps within `maxAge`. */
  readonly ttlOnly: (Recommendation & { readonly maxStale: number }) | null;
  /** The best at the largest size considered. */
  readonly reachable: PlanResult;
  /** Whether the planner chose the size from all sizes, or from those given. */
  readonly sizeChosenFrom: 'all' | 'given';
  /** The mean size of a requested object in bytes, where objects have sizes. */
  readonly meanObjectSize?: number;
  readonly curves: readonly Curve[];
  /** Where the search ran on one key in `stride`: its largest error in a hit ratio that was then replayed whole. */
  readonly sampling?: { readonly stride: number; readonly hitRatioError: number };
}

export function planResult({ result, rates, method, freshness }: Trial, judge: Judge): PlanResult {
  const unknown = judge.evidence.updates === 'unknown' && !neverStale(freshness);
  const withheld = 'staleHits' in result ? { staleRatio: null, staleHits: null } : { staleRatio: null };
  return {
    ...result,
    ...(unknown ? withheld : {}),
    originCost: judge.originCost(rates),
    score: judge.score(rates),
    method,
  };
}

export function recommendation(trial: Trial, judge: Judge): Recommendation {
  const { policy, size, freshness } = trial;
  const needs: Recommendation['needs'][number][] = ['load'];
  if (size.unit === 'bytes') needs.push('sizeOf');
  if (neverStale(freshness)) needs.push(freshness.scheme === 'reactive' ? 'revalidate' : 'write');
  return {
    ...planResult(trial, judge),
    config: { size: spellSize(size), policy: policy.text, freshness: freshness.text },
    needs,
  };
}
