// What a plan says of the traffic itself: its routes, and what splits or skews it.
import { formatCount, formatPercent } from '../../base/format.ts';
import { quote } from '../../base/text.ts';
import { parseFreshness, timerOf } from '../../freshness/spec.ts';
import type { Plan, Recommendation } from '../../planner/answer.ts';
import type { ReplayedPlanning } from '../../planner/by-replay.ts';
import { type SplittingParameter, splittingParameters } from '../../planner/routes/parameters.ts';
import { measureRoutes } from '../../planner/routes/results.ts';
import { assignRoutes } from '../../planner/routes/routes.ts';
import type { Route } from '../../planner/routes/safety.ts';
import type { Usage } from '../../planner/routes/usage.ts';
import { leaderOf } from '../../planner/wording.ts';
import { routeMatcher } from '../../server/route-pattern.ts';
import type { Reading, Trace } from '../../trace/trace.ts';

/** A monitor or a crawler with less than this share of the requests hardly moves the figures. */
const SKEWING_SHARE = 0.02;
const NOTABLY_FEWER = 0.02;

type Draft = Omit<Plan, 'workload'>;

/** Our own cache has one scheme for all keys, so its routes only show where the hits come from. */
export function withOwnRoutes(
  plan: Draft,
  { sweep, run }: ReplayedPlanning,
  usage: Usage,
  found: readonly Route[],
): Draft {
  const leader = leaderOf(plan);
  if (found.length < 3) return plan;
  const { policy, size, sizeUnit, freshness, staleRatio } = leader;
  const timer = timerOf(parseFreshness(freshness))?.ttl;
  const ttl = typeof timer === 'object' && timer.unit === 'seconds' ? timer.amount : Number.POSITIVE_INFINITY;
  const setup = sweep.withPolicy({ ...run, policy, size: { amount: size, unit: sizeUnit }, freshness });
  const planned = found.map((route) => ({ ...route, ttl }));
  const routes = measureRoutes(planned, assignRoutes(found, usage), sweep.recording, setup, staleRatio !== null);
  return { ...plan, [plan.recommended ? 'recommended' : 'closest']: { ...leader, routes } };
}

function parametersOf({ routes = [] }: Recommendation, usage: Usage): SplittingParameter[] {
  const match = routeMatcher(routes.map(({ pattern }) => pattern));
  return splittingParameters(usage, (key) => routes[match(usage.keyName(key))]?.cached ?? routes.length === 0);
}

function parameterWarning({ name, extraKeys, gain }: SplittingParameter): string {
  return (
    `The query parameter ${quote(name)} seems only to split keys: ${formatCount(extraKeys)} differ in nothing else. ` +
    `If the origin ignores it, leaving it out of the cache's key would gain about ${formatPercent(gain)} hits.`
  );
}

function robotWarnings({ automated }: Reading, requests: number): string[] {
  const effects = { monitor: 'which can make hits look higher than visitors get', crawler: 'which lowers hits' };
  return automated
    .filter((robot) => robot.requests >= requests * SKEWING_SHARE)
    .map(
      ({ kind, name, requests: own }) =>
        `A ${kind} (${quote(name)}) makes ${formatPercent(own / requests, 0)} of the requests, ${effects[kind]}.`,
    );
}

function shortOfObserved(plan: Draft, observed: number | undefined): string[] {
  if (observed === undefined || leaderOf(plan).hitRatio > observed - NOTABLY_FEWER) return [];
  return [
    `The logged cache got more hits (${formatPercent(observed)}) than this plan, so compare its rules with these before you change it.`,
  ];
}

export function withTrafficNotes(plan: Draft, usage: Usage, trace: Trace): Draft {
  const reading = trace.reading();
  const parameters = usage.keyKind === 'url' ? parametersOf(leaderOf(plan), usage) : [];
  return {
    ...plan,
    ...(parameters.length > 0 && { splittingParameters: parameters }),
    warnings: [
      ...shortOfObserved(plan, trace.summary().observedHitRatio),
      ...plan.warnings,
      ...parameters.map(parameterWarning),
      ...robotWarnings(reading, usage.total),
    ],
  };
}
