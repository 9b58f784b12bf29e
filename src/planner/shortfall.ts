// Why a goal was not met.
import { formatCount, formatDuration, formatPercent, formatSize } from '../base/format.ts';
import { hasTtl, parseFreshness } from '../freshness/spec.ts';
import { parsePolicy } from '../policy/catalog.ts';
import type { Choice } from './choose.ts';
import { type Judge, longestStaleness } from './goal.ts';
import type { Search } from './search.ts';
import { entries } from './size.ts';
import type { Space } from './space.ts';
import type { Trial } from './trial.ts';

function overLimits({ freshness, rates }: Trial, judge: Judge, isServer: boolean): string {
  const { maxStale, maxAge } = judge.goal;
  if (!judge.outlastsMaxAge(freshness)) {
    const least = `the least stale, ${freshness.text}, has ${formatPercent(rates.stale, 2)}`;
    return `Nothing searched keeps within --max-stale ${formatPercent(maxStale, 2)}: ${least}. Raise it, or ${isServer ? 'give --freshness ttl-miss' : 'allow remove'}.`;
  }
  const longest = longestStaleness(freshness);
  const stays = Number.isFinite(longest) ? `for ${formatDuration(longest)}` : 'with no limit in seconds';
  return `Nothing searched keeps within --max-age ${formatDuration(maxAge ?? 0)}: under ${freshness.text} a copy can stay outdated ${stays}.`;
}

/** A cache that keeps everything for ever misses only first requests, whatever the warm-up and the instances. */
function keepingEverything({ trials, keys }: Search): Promise<Trial> {
  return trials.run(parsePolicy('lru'), entries(keys), parseFreshness('none'));
}

/** Why the goal is out of reach, if it is. */
export async function shortfallOf(
  { finalists: [winner], reachable }: Choice,
  search: Search,
  space: Space,
  hasPasses: boolean,
): Promise<string | null> {
  const { judge } = search;
  if (judge.standing(winner) === 'over') return overLimits(winner, judge, search.target.server !== undefined);
  const { targetHit } = judge.goal;
  if (targetHit === null || judge.reachesTarget(winner)) return null;
  const best = Math.max(winner.rates.hits, reachable.rates.hits);
  const opening = `A hit ratio of ${formatPercent(targetHit)} is out of reach: the best is ${formatPercent(best)}`;
  if (search.target.server)
    return `${opening}${space.sizesGiven ? ` in ${formatSize(reachable.size)}` : ' at any size'}.`;
  const { rates, result } = await keepingEverything(search);
  if (targetHit > rates.hits && 'hits' in result) {
    const first = `${formatPercent(1 - rates.hits)} of requests (${formatCount(result.requests - result.hits)})`;
    const cause = `are a key's first at their cache${hasPasses ? ', or may not be shared' : ''}`;
    const ceiling = best < rates.hits ? `, and no cache can pass ${formatPercent(rates.hits)}` : '';
    return `${opening}${ceiling}, because ${first} ${cause}.`;
  }
  if (space.sizesGiven)
    return `${opening} in ${formatSize(reachable.size)}; leave out --size to look at larger caches.`;
  const { freshness } = reachable;
  const cause = hasTtl(freshness) ? 'copies expire' : 'updates end copies';
  const fix = hasTtl(freshness) ? 'allow a longer TTL, or renew' : 'allow renew';
  return `${opening} at any size, because under ${freshness.text} ${cause} before they are used again; ${fix}.`;
}
