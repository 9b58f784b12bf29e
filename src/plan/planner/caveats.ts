// What a plan cannot know, and why a goal was not met.
import { formatCount, formatDuration, formatPercent, formatSize } from '../../base/format.ts';
import { hasTtl, neverStale } from '../../freshness/spec.ts';
import { type Choice, ttlOnlyJudge } from './choose.ts';
import { type Judge, longestStaleness } from './goal.ts';
import type { Space } from './space.ts';
import type { Rates, Trial } from './trial.ts';

/** A half prefers another choice only if it scores this much better there. Less is noise. */
const MATERIAL_GAIN = 0.01;
const HALVES = ['first', 'second'] as const;

function evidenceCaveats({ evidence }: Judge, timed: boolean): string[] {
  if (evidence.updates === 'inferred') {
    return ['Updates were inferred from the log, which misses some: stale reads and pushes are a lower bound.'];
  }
  if (evidence.updates !== 'unknown') return [];
  const fix = `give --updates, such as exp:10m${timed ? '' : ', with --rate'}`;
  return [`This workload has no writes, so stale reads and the cost of freshness are unknown: ${fix}.`];
}

function stalenessCaveats(trial: Trial, judge: Judge): string[] {
  const { freshness } = trial;
  if (neverStale(freshness) || judge.evidence.updates === 'declared none') return [];
  if (!hasTtl(freshness) || freshness.scheme === 'ttl-request') {
    return [`${freshness.text} can keep a hot key stale for ever; --max-age rules it out.`];
  }
  if (judge.standing(trial) === 'unproven' && judge.goal.maxStale === 0) {
    return [`${freshness.text} cannot promise no stale reads; only remove, renew, renew-top and reactive can.`];
  }
  const { ttl } = freshness;
  const untested = trial.halves && ttl !== 'given' && ttl.amount * 2 > judge.evidence[ttl.unit];
  return untested ? [`${freshness.text} is over half the workload's length, so longer traffic may be staler.`] : [];
}

function fillCaveats({ filledIn, size }: Trial): string[] {
  if (filledIn !== 'neither' && filledIn !== 'second half') return [];
  const fills = filledIn === 'neither' ? 'never fill' : 'fill only in its second half';
  return [
    `The trace is too short for ${formatSize(size)}, which ${fills}: longer traffic may need another size or policy.`,
  ];
}

/** Compares the winner with the other policies under its scheme, in each half of the requests. */
function policyCaveats(winner: Trial, rivals: readonly Trial[], judge: Judge): string[] {
  const peers = rivals.filter(({ freshness }) => freshness.text === winner.freshness.text);
  const own = peers.find(({ policy }) => policy.text === winner.policy.text);
  if (!own?.halves) return [];
  return HALVES.flatMap((half, index) => {
    const inHalf = (trial: Trial): Trial => ({ ...trial, rates: trial.halves?.[index] as Rates });
    const [best] = judge.with({ maxStale: 1, targetHit: null }).rank(peers.map(inHalf));
    const { rates } = inHalf(own);
    if (judge.score(rates) - judge.score(best.rates) <= MATERIAL_GAIN) return [];
    const hits = `${formatPercent(best.rates.hits)} hits against ${formatPercent(rates.hits)}`;
    return [`The trace's halves disagree: in the ${half}, ${best.policy.text} beats ${own.policy.text} (${hits}).`];
  });
}

function ttlCaveats(trial: Trial | undefined, judge: Judge): string[] {
  if (!trial?.halves || judge.standing(trial) === 'over') return [];
  const { maxStale } = judge.goal;
  return trial.halves.flatMap(({ stale }, index) => {
    if (stale <= maxStale * 1.1) return [];
    const excess = `${formatPercent(stale, 2)} stale, over the ${formatPercent(maxStale, 2)} allowed`;
    return [`The trace's halves disagree: in the ${HALVES[index]}, ${trial.freshness.text} is ${excess}.`];
  });
}

/** `rivals` are the trials that the choice was made among. */
export function caveatsOf(
  { finalists, ttlOnly }: Choice,
  rivals: readonly Trial[],
  judge: Judge,
  timed: boolean,
): string[] {
  const [winner] = finalists;
  const caveats = [
    ...evidenceCaveats(judge, timed),
    ...stalenessCaveats(winner, judge),
    ...fillCaveats(winner),
    ...policyCaveats(winner, rivals, judge),
    ...ttlCaveats(winner, judge),
    ...ttlCaveats(ttlOnly, ttlOnlyJudge(judge)),
  ];
  if (judge.goal.maxAge !== null && judge.goal.maxStale === 0 && neverStale(winner.freshness)) {
    caveats.push('--max-stale is 0, which allows no outdated copy at any age; raise it to let a TTL compete.');
  }
  return [...new Set(caveats)];
}

function overLimits({ freshness, rates }: Trial, { goal: { maxStale, maxAge } }: Judge): string {
  if (rates.stale > maxStale) {
    const least = `the least stale, ${freshness.text}, has ${formatPercent(rates.stale, 2)}`;
    return `Nothing searched keeps within --max-stale ${formatPercent(maxStale, 2)}: ${least}. Raise it, or allow remove.`;
  }
  const longest = longestStaleness(freshness);
  const stays = Number.isFinite(longest) ? `for ${formatDuration(longest)}` : 'with no limit in seconds';
  return `Nothing searched keeps within --max-age ${formatDuration(maxAge ?? 0)}: under ${freshness.text} a copy can stay outdated ${stays}.`;
}

/** Why the goal is out of reach, if it is. `coldShare` is the share of requests that are a key's first. */
export function shortfallOf(
  { finalists: [winner], reachable }: Choice,
  judge: Judge,
  space: Space,
  coldShare: number,
): string | null {
  if (judge.standing(winner) === 'over') return overLimits(winner, judge);
  const { targetHit } = judge.goal;
  if (targetHit === null || judge.reachesTarget(winner)) return null;
  const best = Math.max(winner.rates.hits, reachable.rates.hits);
  const opening = `A hit ratio of ${formatPercent(targetHit)} is out of reach: the best is ${formatPercent(best)}`;
  if (targetHit > 1 - coldShare) {
    const first = `${formatPercent(coldShare)} of requests (${formatCount(coldShare * judge.evidence.requests)})`;
    return `${opening}, because ${first} are a key's first, which no cache can hit.`;
  }
  if (space.sizes) return `${opening} in ${formatSize(reachable.size)}; leave out --size to look at larger caches.`;
  const cause = neverStale(reachable.freshness) ? 'updates end copies' : 'copies expire';
  return `${opening} at any size, because under ${reachable.freshness.text} ${cause} before they are used again; allow renew.`;
}
