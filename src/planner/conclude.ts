// From a finished search to the plan that the user reads.

import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import { RESULTS_VERSION } from '../workload/results.ts';
import { type Plan, planResult, recommendation } from './answer.ts';
import { caveatsOf } from './caveats.ts';
import { type Choice, inSpace, trialsAt } from './choose.ts';
import { curveSizes, measureCurve } from './curves.ts';
import { holdOut, outlookOf } from './outlook.ts';
import type { Search } from './search.ts';
import { shortfallOf } from './shortfall.ts';
import type { Space } from './space.ts';
import { firstOfEach, identify, type PolicyChoice, type Rates, type Trial } from './trial.ts';

export interface Findings {
  readonly space: Space;
  readonly choice: Choice;
  /** The search that explored, and the one that the finalists' figures come from. The same unless keys were sampled. */
  readonly explored: Search;
  readonly confirmed: Search;
  /** The size that the exploring search settled on. */
  readonly exploredSize: Size;
  readonly limit: PolicyChoice | undefined;
  readonly timed: boolean;
  readonly isGrowing?: boolean;
  /** Whether some requests may not be shared, and so always miss. */
  readonly hasPasses?: boolean;
  /** The bytes that a trial in entries needs, where objects have sizes. */
  readonly bytesOf?: (trial: Trial) => Promise<number>;
  /** A trial's figures in successive stretches of the requests, where it can be replayed. */
  readonly stretchesOf?: (trial: Trial) => Promise<Rates[]>;
}

export interface Extras {
  readonly baseline: FreshnessSpec;
  readonly baselineAssumed: boolean;
  /** Curves for every policy and the limit, not only the winner and LRU. */
  readonly allCurves: boolean;
}

/** Every trial that the flags allow, the largest size last, with a whole replay in place of its estimate. */
function allResults({ space, explored, confirmed, choice }: Findings): Trial[] {
  const trials = firstOfEach([...confirmed.trials.finished, ...explored.trials.finished], identify);
  const allowed = trials.filter((trial) => inSpace(trial, space));
  const limits = allowed.filter(({ policy }) => policy.isLimit).sort((a, b) => (identify(a) < identify(b) ? -1 : 1));
  const chosen = choice.finalists[0].size.amount;
  const order = ({ size }: Trial): number => (size.amount === chosen ? 0 : size.amount);
  return [...confirmed.judge.rank(allowed), ...limits].sort((a, b) => order(a) - order(b));
}

export async function conclude(findings: Findings, extras: Extras): Promise<Omit<Plan, 'workload'>> {
  const { space, choice, explored, confirmed } = findings;
  const { judge, target } = confirmed;
  const [winner, ...runnersUp] = choice.finalists;
  const askedLimits = space.policies.filter(({ isLimit }) => isLimit);
  const others = extras.allCurves ? [...space.policies, ...(findings.limit ? [findings.limit] : [])] : [];
  const wanted = [winner.policy, target.plain, ...others];
  const drawn = wanted.filter((policy, index) => wanted.findIndex(({ text }) => text === policy.text) === index);
  const sizes = curveSizes(winner.size, explored.keys);
  const [baseline, plain, bytes, stretches, curves] = await Promise.all([
    confirmed.trials.run(target.plain, winner.size, extras.baseline),
    confirmed.trials.run(target.plain, winner.size, winner.freshness),
    winner.size.unit === 'bytes' ? winner.size.amount : findings.bytesOf?.(winner),
    findings.stretchesOf?.(winner),
    Promise.all(drawn.map((policy) => measureCurve(explored, policy, winner.freshness, sizes))),
    ...askedLimits.map((policy) => confirmed.trials.run(policy, winner.size, winner.freshness)),
  ]);

  const over = judge.standing(winner) === 'over';
  const { ttlOnly } = choice;
  const rivals = trialsAt(explored, space, findings.exploredSize);
  const own = rivals.find(
    ({ policy, freshness }) => policy.text === winner.policy.text && freshness.text === winner.freshness.text,
  );
  const heldOut = holdOut(winner, own, rivals, judge, target.plain.text);
  const leader = {
    ...recommendation(winner, judge),
    ...(bytes !== undefined && { bytes }),
    ...(stretches && outlookOf(winner, stretches, heldOut, judge.evidence.requests)),
  };
  return {
    version: RESULTS_VERSION,
    for: target.server?.name ?? 'node',
    goal: judge.goal,
    recommended: over ? null : leader,
    ...(over ? { closest: leader } : {}),
    shortfall: await shortfallOf(choice, confirmed, space, findings.hasPasses === true),
    runnersUp: runnersUp.map((trial) => planResult(trial, judge)),
    baseline: planResult(baseline, judge),
    baselineAssumed: extras.baselineAssumed,
    plain: planResult(plain, judge),
    ttlOnly: ttlOnly ? { ...recommendation(ttlOnly, judge), maxStale: judge.forTimers().goal.maxStale } : null,
    reachable: planResult(choice.reachable, judge),
    sizeChosenFrom: space.sizesGiven ? 'given' : 'all',
    curves,
    results: allResults(findings).map((trial) => planResult(trial, judge)),
    warnings: caveatsOf(choice, rivals, judge, {
      timed: findings.timed,
      sizesGiven: space.sizesGiven,
      isGrowing: findings.isGrowing ?? false,
    }),
  };
}
