// A plan in words, for the terminal and the page alike.
import { formatBytes, formatCount, formatPercent, formatSize, spellTtl } from '../base/format.ts';
import { hasTtl, parseFreshness } from '../freshness/spec.ts';
import type { Plan, PlanResult, Recommendation } from './answer.ts';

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

function meaningOf(freshness: string): string {
  const spec = parseFreshness(freshness);
  if (spec.scheme === 'renew-top') {
    return `an update replaces copies of the ${formatCount(Number(spec.renewed))} hottest keys and removes others`;
  }
  if (!hasTtl(spec)) return PLAIN_MEANINGS[spec.scheme];
  const ttl = spec.ttl === 'given' ? 'its own TTL' : spellTtl(spec.ttl).replace('req', ' requests');
  if (spec.scheme === 'ttl-periodic') return `a copy expires once in ${ttl}`;
  return `a copy lasts ${ttl} from its ${spec.scheme === 'ttl-miss' ? 'fetch' : 'last use'}`;
}

function sizeOf({ size, sizeUnit }: PlanResult): string {
  return formatSize({ amount: size, unit: sizeUnit });
}

/** The recommendation, or failing that the closest. */
export function leaderOf(plan: Plan): Recommendation {
  return plan.recommended ?? (plan.closest as Recommendation);
}

export function recommendationSentence(plan: Plan): string {
  const leader = leaderOf(plan);
  const { meanObjectSize, reachable } = plan;
  if (reachable.hitRatio + leader.hitRatio === 0) return 'Run no cache: nothing searched gets a hit on this workload.';
  const bytes =
    meanObjectSize && leader.sizeUnit === 'entries' ? ` (about ${formatBytes(meanObjectSize * leader.size)})` : '';
  const opening = plan.recommended ? 'Run' : 'The closest is';
  return `${opening} ${leader.policy} with ${sizeOf(leader)}${bytes} and ${leader.freshness}: ${meaningOf(leader.freshness)}.`;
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
  const largest = sizeChosenFrom === 'given' ? `${sizeOf(reachable)} would` : 'room for every key would';
  const share =
    leader.hitRatio < reachable.hitRatio ? `${formatPercent(leader.hitRatio / reachable.hitRatio, 0)} of` : 'all';
  const scheme = reachable.freshness === leader.freshness ? '' : ` under ${reachable.freshness}`;
  return `This size gets ${share} the hits that ${largest} (${formatPercent(reachable.hitRatio)}${scheme}).`;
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

/** How to read the figures. */
export function figureNotes({ goal, ttlOnly, baseline, workload, sampling }: Plan): string[] {
  const scores = { balanced: 'waits plus origin cost', hits: 'misses', load: 'origin cost' };
  const notes = [`Score: ${scores[goal.optimize]}, a request; lower is better.`];
  if (baseline.staleRatio === null) notes.push('Stale reads are unknown with no writes to go by: give --updates.');
  else if (workload.updatesInferred && workload.updates)
    notes.push('Inferred updates are a lower bound, and so are stale reads.');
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
