// A difference within the noise goes to the simpler choice, since tomorrow's traffic may well reverse it.
import type { Judge } from './goal.ts';
import type { Rates, Trial } from './trial.ts';

/** However long a trace is, another day's differs by about this share of its hits or its misses. */
const DAILY_DRIFT = 0.01;
/** Beyond a point of hits, a difference is worth having even from a short trace. */
const MOST_NOISE = 0.01;
/** A gain this many times the noise stands even if one half of the trace does not show it. */
const OVERWHELMING = 4;
/** From the simplest. `random` is last, because it wins by luck where nothing else does. */
const POLICY_ORDER = 'lru fifo clock sieve s3fifo lfu arc wtinylfu lfru wlfu sgc lfru-paper random'.split(' ');

/** The difference from this hit ratio that chance alone could make: its standard error, or the drift between days. */
export function hitNoise(hitRatio: number, requests: number): number {
  const standardError = Math.sqrt((hitRatio * (1 - hitRatio)) / requests);
  return Math.min(MOST_NOISE, Math.max(standardError, DAILY_DRIFT * Math.min(hitRatio, 1 - hitRatio)));
}

function scoreNoise(trial: Trial, judge: Judge): number {
  const { goal, evidence } = judge;
  // The balanced score counts a miss twice: as a wait, and as a body.
  return hitNoise(judge.served(trial), evidence.requests) * (goal.optimize === 'balanced' ? 2 : 1);
}

/** A gain must exceed the noise, and a small one that is found in one half of a trace must hold in the other. */
export function clearlyBeats(better: Trial, other: Trial, judge: Judge): boolean {
  const gainIn = (own: Rates, others: Rates): number => judge.score(others) - judge.score(own);
  const [gain, noise] = [gainIn(better.rates, other.rates), scoreNoise(better, judge)];
  const holds = better.halves?.every((half, index) => gainIn(half, other.halves?.[index] ?? half) >= 0) ?? true;
  return gain > noise * (holds ? 1 : OVERWHELMING);
}

/** Ranks trials, but puts first the simplest of those that the best does not clearly beat. `plain` is the default policy. */
export function rankSimply(trials: readonly Trial[], judge: Judge, plain: string): Trial[] {
  const ranked = judge.rank(trials);
  const [best] = ranked;
  if (!best || judge.standing(best) === 'over' || !judge.reachesTarget(best)) return ranked;
  const isLevel = (trial: Trial): boolean =>
    judge.standing(trial) === judge.standing(best) && judge.reachesTarget(trial) && !clearlyBeats(best, trial, judge);
  const policyOrder = ({ policy }: Trial): number =>
    policy.text === plain ? -1 : Math.max(0, POLICY_ORDER.indexOf(policy.name));
  const [simplest] = ranked
    .filter(isLevel)
    .sort((a, b) => judge.schemeOrder(a) - judge.schemeOrder(b) || policyOrder(a) - policyOrder(b));
  return [simplest, ...ranked.filter((trial) => trial !== simplest)];
}
