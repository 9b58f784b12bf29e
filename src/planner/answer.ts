// The shape of a plan, as `--json` prints it.

import { spellSize } from '../base/format.ts';
import { neverStale } from '../freshness/spec.ts';
import type { ReplayResult } from '../replay/result.ts';
import type { ServerName } from '../server/server.ts';
import type { Report, Result } from '../workload/results.ts';
import type { Curve } from './curves.ts';
import type { Goal, Judge } from './goal.ts';
import type { Outlook } from './outlook.ts';
import type { SplittingParameter } from './routes/parameters.ts';
import type { RouteResult } from './routes/results.ts';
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

/** Options for `createCache`, or in a plan for a server, its own size and policy. */
export interface CacheConfig {
  readonly size: number | string;
  readonly policy: string;
  readonly freshness: string;
}

export interface Recommendation extends PlanResult, Partial<Outlook> {
  readonly config: CacheConfig;
  /** What the user must add: functions to pass beside `config`, and `write` where changes must go through the cache. */
  readonly needs: readonly ('load' | 'revalidate' | 'sizeOf' | 'write')[];
  /** The memory that it needs, where objects have sizes. A cache of this many bytes gets the same hits. */
  readonly bytes?: number;
  /** For a server: the text to paste into its configuration. */
  readonly settings?: string;
  /** In the order in which they are matched. */
  readonly routes?: readonly RouteResult[];
}

export interface Plan extends Report<PlanResult> {
  /** The cache that it is for. */
  readonly for: 'node' | ServerName;
  readonly goal: Goal;
  /** Null if nothing searched keeps within the staleness limits. */
  readonly recommended: Recommendation | null;
  /** In that case, what comes nearest. */
  readonly closest?: Recommendation;
  /** Why the goal was not met, or null. */
  readonly shortfall: string | null;
  readonly runnersUp: readonly PlanResult[];
  /** LRU, or a server's default policy, with one TTL at the recommended size. */
  readonly baseline: PlanResult;
  /** Whether that TTL is our guess, which makes it no fair comparison. */
  readonly baselineAssumed: boolean;
  /** The same policy at the recommended size and freshness, which shows what the choice of policy gains. */
  readonly plain: PlanResult;
  /** The best choice that needs only a TTL, and the stale ratio that it was allowed. Null without updates to go by, or if none keeps within `maxAge`. */
  readonly ttlOnly: (Recommendation & { readonly maxStale: number }) | null;
  /** The best at the largest size considered. */
  readonly reachable: PlanResult;
  /** Whether the planner chose the size from all sizes, or from those given. */
  readonly sizeChosenFrom: 'all' | 'given';
  /** The mean size of a requested object in bytes, where objects have sizes. */
  readonly meanObjectSize?: number;
  /** Query parameters that seem only to split one response among many keys. */
  readonly splittingParameters?: readonly SplittingParameter[];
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
