// What the user wants, and how it ranks trials.
import { type FreshnessSpec, hasTtl, neverStale } from '../freshness/spec.ts';
import { POLICY_NAMES } from '../policy/catalog.ts';
import type { Rates, Trial } from './trial.ts';

export const OBJECTIVES = ['balanced', 'hits', 'load', 'value'] as const;
export const DEFAULT_SIGNAL_COST = 1 / 16;
/** No timer can promise no stale reads, so one that must do without purges is allowed this share. */
export const TIMER_ALLOWANCE = 0.01;
/** Scores closer than this are a tie, which the simpler configuration wins. */
const SCORE_RESOLUTION = 1e-7;
/** From the safest and simplest to the least. */
const SCHEME_ORDER = [
  'remove',
  'renew',
  'renew-top',
  'reactive',
  'ttl-miss',
  'ttl-periodic',
  'ttl-shared',
  'ttl-request',
  'none',
];

export interface Goal {
  readonly maxStale: number;
  /** Seconds. */
  readonly maxAge: number | null;
  readonly targetHit: number | null;
  readonly optimize: (typeof OBJECTIVES)[number];
  readonly signalCost: number;
}

/** What the workload can show about staleness. */
export interface Evidence {
  /** `declared none` is the user's word that nothing changes. `unknown` is a workload that does not say. */
  readonly updates: 'known' | 'inferred' | 'declared none' | 'unknown';
  /** The workload's length. A TTL beyond it never runs out. */
  readonly seconds: number;
  readonly requests: number;
  /** The step in seconds of the log's clock, or 0 where it has none to speak of. No TTL is finer. */
  readonly tick: number;
}

/** The longest that the scheme lets a copy stay outdated, in seconds. */
export function longestStaleness(freshness: FreshnessSpec): number {
  if (neverStale(freshness)) return 0;
  if (!hasTtl(freshness) || freshness.scheme === 'ttl-request') return Number.POSITIVE_INFINITY;
  return freshness.ttl !== 'given' && freshness.ttl.unit === 'seconds'
    ? freshness.ttl.amount
    : Number.POSITIVE_INFINITY;
}

function parameterOf(freshness: FreshnessSpec): number {
  if (freshness.scheme === 'renew-top') return Number(freshness.renewed);
  return hasTtl(freshness) && freshness.ttl !== 'given' ? freshness.ttl.amount : 0;
}

/** Whether a trial keeps within the staleness limits: `unproven` if it did, but the workload cannot vouch for it. */
export type Standing = 'within' | 'unproven' | 'over';
const STANDINGS: readonly Standing[] = ['within', 'unproven', 'over'];

export class Judge {
  readonly goal: Goal;
  readonly evidence: Evidence;

  constructor(goal: Goal, evidence: Evidence) {
    this.goal = goal;
    this.evidence = evidence;
  }

  with(changes: Partial<Goal>): Judge {
    return new Judge({ ...this.goal, ...changes }, this.evidence);
  }

  /** The judge of what a timer does alone. */
  forTimers(): Judge {
    return this.with({ maxStale: this.goal.maxStale || TIMER_ALLOWANCE, targetHit: null });
  }

  originCost({ bodies, signals }: Rates): number {
    return bodies + signals * this.goal.signalCost;
  }

  /** Lower is better. */
  score(rates: Rates): number {
    if (this.goal.optimize === 'hits') return 1 - rates.hits;
    if (this.goal.optimize === 'value') return 1 - (rates.valueHits ?? rates.hits);
    return this.originCost(rates) + (this.goal.optimize === 'balanced' ? rates.waits : 0);
  }

  /** The share that a size is chosen to serve: of value where that is the goal, but a target is always of requests. */
  served({ rates }: Trial): number {
    const { optimize, targetHit } = this.goal;
    return optimize === 'value' && targetHit === null ? (rates.valueHits ?? rates.hits) : rates.hits;
  }

  ties(first: Trial, second: Trial): boolean {
    return this.roundedScore(first) === this.roundedScore(second);
  }

  standing({ freshness, rates }: Trial): Standing {
    const { maxStale } = this.goal;
    const { updates } = this.evidence;
    if (neverStale(freshness) || updates === 'declared none') return 'within';
    if (rates.stale > maxStale || this.outlastsMaxAge(freshness)) return 'over';
    // No trace shows that a timer will never let a stale read through.
    if (maxStale === 0 || (updates === 'unknown' && maxStale < 1)) return 'unproven';
    return rates.stale === 0 && !this.expiresHotKeys(freshness) ? 'unproven' : 'within';
  }

  outlastsMaxAge(freshness: FreshnessSpec): boolean {
    return this.goal.maxAge !== null && longestStaleness(freshness) > this.goal.maxAge;
  }

  reachesTarget({ rates }: Trial): boolean {
    return rates.hits >= (this.goal.targetHit ?? 0);
  }

  /** The best first, in an order that does not depend on the order given. Limits are left out. */
  rank(trials: readonly Trial[]): Trial[] {
    const keyed = trials.filter(({ policy }) => !policy.isLimit).map((trial) => ({ trial, key: this.sortKey(trial) }));
    keyed.sort((a, b) => {
      const differing = a.key.findIndex((value, index) => value !== b.key[index]);
      if (differing >= 0) return a.key[differing] - b.key[differing];
      return `${a.trial.policy.text} ${a.trial.freshness.text}` < `${b.trial.policy.text} ${b.trial.freshness.text}`
        ? -1
        : 1;
    });
    return keyed.map(({ trial }) => trial);
  }

  /** Lower is safer and simpler. */
  schemeOrder({ freshness }: Trial): number {
    const needsNothing = freshness.scheme === 'none' && this.evidence.updates === 'declared none';
    return needsNothing ? -1 : SCHEME_ORDER.indexOf(freshness.scheme);
  }

  private expiresHotKeys(freshness: FreshnessSpec): boolean {
    if (!hasTtl(freshness) || freshness.scheme === 'ttl-request') return false;
    return freshness.ttl === 'given' || freshness.ttl.amount < this.evidence[freshness.ttl.unit];
  }

  private roundedScore({ rates }: Trial): number {
    return Math.round(this.score(rates) / SCORE_RESOLUTION);
  }

  private sortKey(trial: Trial): number[] {
    const { freshness, rates } = trial;
    const standing = this.standing(trial);
    return [
      STANDINGS.indexOf(standing),
      standing === 'over' ? rates.stale : 0,
      this.reachesTarget(trial) ? -1 : -rates.hits,
      this.roundedScore(trial),
      Math.round(this.originCost(rates) / SCORE_RESOLUTION),
      this.schemeOrder(trial),
      POLICY_NAMES.indexOf(trial.policy.name),
      parameterOf(freshness),
      trial.size.amount,
    ];
  }
}
