// A search visits TTLs and counts unevenly, so a plan's page gets evenly spread ones of its own.

import type { Size } from '../../base/quantities.ts';
import { type FreshnessSpec, parseFreshness } from '../../freshness/spec.ts';
import { resultOf } from '../../model/result.ts';
import { TrafficModel } from '../../model/traffic-model.ts';
import { type Plan, type PlanResult, planResult } from '../../planner/answer.ts';
import type { ReplayedPlanning } from '../../planner/by-replay.ts';
import { rounded, ttlLadder } from '../../planner/ladders.ts';
import { replayedTrials } from '../../planner/replayed.ts';
import { ttlSpec } from '../../planner/search.ts';
import type { Candidate } from '../../planner/trial.ts';
import { leaderOf } from '../../planner/wording.ts';
import { ALL_NAMES, parsePolicy } from '../../policy/catalog.ts';
import { updatesKnown } from '../../workload/describe.ts';
import { sampleKeys } from '../../workload/key-sample.ts';
import { discard } from '../../workload/recording.ts';
import type { Result } from '../../workload/results.ts';
import type { Traffic } from '../../workload/traffic.ts';

const TTL_STEPS = 12;
/** A TTL that spans fewer requests than this gets next to no hits. */
const FEWEST_SPANNED = 5;
/** As multiples of the entries that the cache holds. */
const RENEWED_STEPS = [0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2];

function ttlSchemes({ workload: { duration, requests } }: Plan): FreshnessSpec[] {
  const length = duration || requests;
  const all = ttlLadder(duration ? 'seconds' : 'requests', length, null).filter(
    ({ amount }) => amount >= (Math.min(FEWEST_SPANNED, requests / 10) * length) / requests,
  );
  const stride = Math.ceil(all.length / TTL_STEPS);
  const ttls = all.filter((_, index) => (all.length - 1 - index) % stride === 0);
  const resets = ['ttl-miss', 'ttl-request', 'ttl-periodic'] as const;
  return resets.flatMap((reset) => ttls.map((ttl) => ttlSpec(reset, ttl)));
}

function renewingSchemes({ workload, meanObjectSize }: Plan, { amount, unit }: Size): FreshnessSpec[] {
  if (!updatesKnown(workload)) return [];
  const entries = unit === 'entries' ? amount : Math.min(workload.keys, amount / (meanObjectSize ?? 1));
  const counts = RENEWED_STEPS.map((step) => Math.min(workload.keys, rounded(step * entries, 2)));
  return [0, ...counts].map((count) => parseFreshness(`renew-top:${count}`));
}

/** The plan's policy and size under its own scheme, and under a ladder of each kind. */
function ladderOf(plan: Plan): Candidate[] {
  const leader = leaderOf(plan);
  const size = { amount: leader.size, unit: leader.sizeUnit };
  // The text of a user's class cannot be parsed back, and the runner needs only that text.
  const [name] = leader.policy.split(':');
  const policy = { text: leader.policy, name, isLimit: ALL_NAMES.includes(name) && parsePolicy(name).isLimit };
  const schemes = [parseFreshness(leader.freshness), ...ttlSchemes(plan), ...renewingSchemes(plan, size)];
  const distinct = new Map(schemes.map((scheme) => [scheme.text, scheme]));
  return [...distinct.values()].map((freshness) => ({ policy, size, freshness }));
}

export function modelledLadders(plan: Plan, traffic: Traffic, instances: number): Result[] {
  const model = new TrafficModel(traffic);
  return ladderOf(plan).map(({ policy, size, freshness }) => {
    const query = { policy: policy.name, size, freshness, instances };
    return resultOf(query, model.predict(query), traffic.rate);
  });
}

/** On the sample of keys that the search used, if it used one. */
export async function replayedLadders(plan: Plan, planning: ReplayedPlanning): Promise<PlanResult[]> {
  const { sweep, census, run, search, onProgress } = planning;
  const ladder = ladderOf(plan);
  const sample = plan.sampling && (await sampleKeys(sweep.recording, plan.sampling.stride, census));
  let done = 0;
  const onTrial = (): void => onProgress?.({ stage: 'replaying for the page', share: ++done / ladder.length });
  try {
    const trials = replayedTrials(sweep, run, onTrial, sample);
    const measured = await Promise.all(
      ladder.map(({ policy, size, freshness }) => trials.run(policy, size, freshness)),
    );
    return measured.map((trial) => planResult(trial, search.judge));
  } finally {
    if (sample) discard(sample);
  }
}
