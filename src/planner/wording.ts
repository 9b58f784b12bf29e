// A plan in words, for the terminal and the page alike.

import { formatBytes, formatCount, formatNumber, formatPercent, formatSize, spellTtl } from '../base/format.ts';
import { counted } from '../base/text.ts';
import { hasTtl, neverStale, parseFreshness, type TtlSpec, timerOf } from '../freshness/spec.ts';
import { isWithin, splitPattern } from '../server/route-pattern.ts';
import type { Plan, PlanResult, Recommendation } from './answer.ts';
import type { RouteResult } from './routes/results.ts';

/** Hits, as a share of all requests, that are worth a mention. */
const WORTH_VOUCHING = 0.005;
const WORTH_ROOM = 0.01;
const WORTH_A_ROW = 0.002;

const PLAIN_MEANINGS = {
  none: 'copies are never checked',
  reactive: 'each hit first asks the origin whether the copy changed',
  remove: 'an update removes the copy',
  renew: 'an update replaces the copy',
};

const NEEDS: Record<Recommendation['needs'][number], string> = {
  load: 'load(key), which fetches from the origin',
  sizeOf: "sizeOf, which gives a value's bytes",
  revalidate: 'revalidate, which asks the origin whether a copy changed',
  write: 'a call to cache.write or cache.invalidate for every change',
};

function timerMeaning({ scheme, ttl }: TtlSpec): string {
  const span = ttl === 'given' ? 'its own TTL' : spellTtl(ttl).replace('req', ' requests');
  if (scheme === 'ttl-shared') return `all copies expire together every ${span}`;
  if (scheme === 'ttl-periodic') return `a copy expires once in ${span}`;
  return `a copy lasts ${span} from its ${scheme === 'ttl-miss' ? 'fetch' : 'last use'}`;
}

function meaningOf(freshness: string): string {
  const spec = parseFreshness(freshness);
  if (hasTtl(spec)) return timerMeaning(spec);
  const onUpdate =
    spec.scheme === 'renew-top'
      ? `an update replaces copies of the ${formatCount(Number(spec.renewed))} hottest keys and removes others`
      : PLAIN_MEANINGS[spec.scheme];
  return spec.timer ? `${onUpdate}, and ${timerMeaning(spec.timer)}` : onUpdate;
}

/** A server's scheme as its operator would call it. */
export function freshnessName({ for: target }: Pick<Plan, 'for'>, freshness: string): string {
  if (target === 'node') return freshness;
  const spec = parseFreshness(freshness);
  const ttl = timerOf(spec)?.ttl;
  const timer = ttl && (ttl === 'given' ? 'TTL by route' : `TTL ${spellTtl(ttl)}`);
  return [timer, neverStale(spec) && 'purges'].filter(Boolean).join(' and ') || 'no expiry';
}

function sizeOf({ size, sizeUnit }: PlanResult): string {
  return formatSize({ amount: size, unit: sizeUnit });
}

/** The recommendation, or failing that the closest. */
export function leaderOf(plan: Pick<Plan, 'recommended' | 'closest'>): Recommendation {
  return plan.recommended ?? (plan.closest as Recommendation);
}

function serverSentence(plan: Plan, opening: string): string {
  const leader = leaderOf(plan);
  const { routes = [], needs, policy } = leader;
  const cached = routes.filter((route) => route.cached).length;
  if (cached === 0)
    return 'Cache nothing yet: no route is known to be the same for everybody, and steady enough to keep.';
  const purges = needs.includes('write') ? ', removing a copy whenever its value changes' : '';
  if (plan.for === 'redis') return `${opening} Redis with ${sizeOf(leader)} and ${policy}${purges}.`;
  const cache =
    plan.for === 'cdn' ? 'a CDN' : `${plan.for === 'varnish' ? 'Varnish' : plan.for} with ${sizeOf(leader)}`;
  const settings = policy === plan.plain.policy ? '' : ` and ${policy}`;
  return `${opening} ${cache}${settings}, and cache ${cached} of the ${counted(routes.length, 'route')} below${purges}.`;
}

export const isFutile = (plan: Plan): boolean =>
  plan.for === 'node' && plan.reachable.hitRatio + leaderOf(plan).hitRatio === 0;

export function recommendationSentence(plan: Plan): string {
  const leader = leaderOf(plan);
  const opening = plan.recommended ? 'Run' : 'The closest is';
  if (plan.for !== 'node') return serverSentence(plan, opening);
  if (isFutile(plan)) return 'Run no cache: nothing searched gets a hit on this workload.';
  const bytes = leader.bytes && leader.sizeUnit === 'entries' ? ` (${formatBytes(leader.bytes)})` : '';
  return `${opening} ${leader.policy} with ${sizeOf(leader)}${bytes} and ${leader.freshness}: ${meaningOf(leader.freshness)}.`;
}

/** What the recommendation does, in plain words. */
export function outcomeSentence(plan: Plan): string {
  const { hitRatio, hitRatioRange, byteHitRatio, valueHitRatio, staleRatio, originLoad } = leaderOf(plan);
  const { requests, duration } = plan.workload;
  const share = (ratio: number | undefined, of: string): string =>
    ratio === undefined ? '' : ` and ${formatPercent(ratio)} of ${of}`;
  const bytes = share(byteHitRatio, 'bytes') + share(valueHitRatio, 'value');
  const stale =
    plan.baseline.staleRatio === null || staleRatio === null
      ? ''
      : `, with ${staleRatio === 0 ? 'no' : formatPercent(staleRatio, 2)} stale reads`;
  const load =
    originLoad !== null &&
    duration &&
    `The origin answers ${formatNumber(originLoad)} requests a second, where with no cache it answers ${formatNumber(requests / duration)}.`;
  const [low, high] = (hitRatioRange ?? []).map((ratio) => formatPercent(ratio, 0));
  const range =
    low && `On other traffic like this, expect ${low === high ? `about ${low}` : `${low} to ${high}`} hits.`;
  return [`It answers ${formatPercent(hitRatio)} of requests${bytes}${stale}.`, load, range].filter(Boolean).join(' ');
}

export interface Comparison {
  readonly role: string;
  readonly result: PlanResult;
}

/** The recommendation, and what it is fair to set beside it. No two are the same configuration. */
export function comparisons(plan: Plan): Comparison[] {
  const leader = leaderOf(plan);
  const differs = (result: PlanResult): boolean =>
    (['hitRatio', 'staleRatio', 'originCost'] as const).some(
      (figure) => Math.abs((result[figure] ?? 0) - (leader[figure] ?? 0)) >= WORTH_A_ROW,
    );
  const all = [
    { role: plan.recommended ? 'recommended' : 'closest', result: leader },
    { role: 'plain LRU', result: plan.plain },
    ...(plan.baselineAssumed ? [] : [{ role: 'your TTL', result: plan.baseline }]),
    ...(plan.ttlOnly ? [{ role: 'TTL only', result: plan.ttlOnly }] : []),
    ...plan.runnersUp.filter(differs).map((result) => ({ role: 'alternative', result })),
  ];
  const nameOf = ({ result }: Comparison): string => `${result.policy} ${result.freshness}`;
  return all.filter((row, index) => all.findIndex((other) => nameOf(other) === nameOf(row)) === index);
}

/** Beside the plan's own figure, where the log says what its cache did. */
export function observedSentence({ workload }: Plan): string | undefined {
  const ratio = workload.observedHitRatio;
  return ratio === undefined
    ? undefined
    : `The cache that wrote this log answered ${formatPercent(ratio)} of requests.`;
}

/** What to do about the routes that are not cached, if vouching for one would gain anything. */
export function vouchingSentence({ routes = [] }: Recommendation): string | undefined {
  // To share a wide pattern would also share pages that the user has not been asked about.
  const isNarrow = (pattern: string): boolean =>
    !splitPattern(pattern)[1].startsWith('/*') &&
    routes.every((other) => other.cached || other.pattern === pattern || !isWithin(other.pattern, pattern));
  const [best] = routes
    .filter(({ pattern, gain = 0 }) => gain >= WORTH_VOUCHING && isNarrow(pattern))
    .sort((a, b) => (b.gain ?? 0) - (a.gain ?? 0));
  if (!best) return undefined;
  return `If a route is the same for everybody, with no name, basket or form token in it, add --share '${best.pattern}'.`;
}

/** A route's TTL, or what stands for one. */
export function routeTtl({ cached, ttl, ownTtls }: RouteResult): string {
  if (!cached) return 'not cached';
  return ttl === null ? 'none' : `${spellTtl({ amount: ttl, unit: 'seconds' })}${ownTtls ? ', as now' : ''}`;
}

export function sizeSentence(plan: Plan): string {
  const { reachable, goal, sizeChosenFrom } = plan;
  const leader = leaderOf(plan);
  const among = sizeChosenFrom === 'given' ? ' of those given' : '';
  if (reachable.hitRatio === 0) return `No size${among} gets any hits on this workload.`;
  if (goal.targetHit !== null && plan.shortfall === null) {
    return `This is the smallest size${among} that reaches ${formatPercent(goal.targetHit)} hits.`;
  }
  if (sizeChosenFrom === 'given' && reachable.size === leader.size) return 'Hits at other sizes:';
  const largest = sizeChosenFrom === 'given' ? sizeOf(reachable) : 'room for every key';
  const scheme = reachable.freshness === leader.freshness ? '' : ` under ${reachable.freshness}`;
  if (reachable.hitRatio - leader.hitRatio < WORTH_ROOM) return 'A larger cache would gain next to nothing.';
  return `With ${largest}, it would answer ${formatPercent(reachable.hitRatio)} of requests${scheme}.`;
}

/** The call to paste. */
export function configCode({ config, needs }: Pick<Recommendation, 'config' | 'needs'>): string {
  const literal = (value: string | number): string => (typeof value === 'number' ? String(value) : `'${value}'`);
  const fields = Object.entries(config).map(([name, value]) => `${name}: ${literal(value)}`);
  return `createCache({ ${[...fields, ...needs.filter((need) => need !== 'write')].join(', ')} })`;
}

export function needsSentence({ needs }: Pick<Recommendation, 'needs'>): string {
  const items = needs.map((need) => NEEDS[need]);
  return `You supply ${items.length === 1 ? items[0] : `${items.slice(0, -1).join('; ')}; and ${items.at(-1)}`}.`;
}

export function stalenessNotes({ baseline }: Plan): string[] {
  return baseline.staleRatio === null ? ['Stale reads are unknown with no writes to go by: give --updates.'] : [];
}

/** How to read the figures. */
export function figureNotes(plan: Plan): string[] {
  const { goal, ttlOnly, sampling } = plan;
  const notes = ['Origin load is a share of what it would be with no cache.', ...stalenessNotes(plan)];
  if (ttlOnly && (ttlOnly.staleRatio ?? 0) > ttlOnly.maxStale)
    notes.push(`No TTL keeps within ${formatPercent(ttlOnly.maxStale, 2)} stale.`);
  else if (ttlOnly && ttlOnly.maxStale !== goal.maxStale && ttlOnly.staleRatio !== null) {
    notes.push(`No TTL can promise 0% stale, so "TTL only" is allowed ${formatPercent(ttlOnly.maxStale, 0)}.`);
  }
  if (sampling) {
    const error = `its hit ratios were within ${(sampling.hitRatioError * 100).toPrecision(2)} points`;
    notes.push(
      `The search and the curve used 1 key in ${sampling.stride}. The table is from whole replays; ${error} of them.`,
    );
  }
  return notes;
}
