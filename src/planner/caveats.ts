// What a plan cannot know.
import { formatPercent, formatSize } from '../base/format.ts';
import { counted } from '../base/text.ts';
import { type FreshnessSpec, hasTtl, neverStale } from '../freshness/spec.ts';
import type { Choice } from './choose.ts';
import type { Judge } from './goal.ts';
import { inHalf } from './outlook.ts';
import type { Trial } from './trial.ts';

/** A half prefers another choice only if it scores this much better there. Less is noise. */
const MATERIAL_GAIN = 0.02;
/** With fewer requests, or fewer that any cache hits, the choice is mostly chance. */
const TELLING_REQUESTS = 1000;
const TELLING_HITS = 100;
const LEAST_USEFUL_HIT_RATIO = 0.01;
const HALVES = ['first', 'second'] as const;

interface Circumstances {
  readonly timed: boolean;
  readonly sizesGiven: boolean;
  /** Whether the keys worth holding were still growing in number at the end. */
  readonly isGrowing: boolean;
}

function nameOf(freshness: FreshnessSpec): string {
  return hasTtl(freshness) && freshness.ttl === 'given' ? 'relying on these TTLs' : freshness.text;
}

function evidenceCaveats({ evidence }: Judge, timed: boolean): string[] {
  if (evidence.updates === 'inferred') return ['A log cannot show every update, so real stale reads may be more.'];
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
    const fix = judge.evidence.updates === 'unknown' ? '' : ' Give --max-stale, such as 1%, to allow some.';
    return [`No timer can promise no stale reads, so ${nameOf(freshness)} may give some on other traffic.${fix}`];
  }
  const { ttl } = freshness;
  const untested = trial.halves && ttl !== 'given' && ttl.amount * 2 > judge.evidence[ttl.unit];
  return untested ? [`${freshness.text} is over half the workload's length, so longer traffic may be staler.`] : [];
}

function worthCaveats(winner: Trial, { result }: Trial): string[] {
  if ('hits' in result && result.requests < TELLING_REQUESTS) {
    return [`${counted(result.requests, 'request')} cannot settle a size or a policy: plan on thousands or more.`];
  }
  if (winner.rates.hits < LEAST_USEFUL_HIT_RATIO) {
    return [`This cache would hit ${formatPercent(winner.rates.hits, 2)} of requests, so it is hardly worth running.`];
  }
  if ('hits' in result && result.hits < TELLING_HITS) {
    return [`${counted(result.hits, 'hit')} at best cannot settle a size or a policy: plan on a longer trace.`];
  }
  return [];
}

/** A size that the planner chose has room to spare on purpose, which is a worry only while new keys keep coming. */
function fillCaveats({ filledIn, size }: Trial, { sizesGiven, isGrowing }: Circumstances): string[] {
  if (filledIn !== 'neither' && filledIn !== 'second half') return [];
  if (!sizesGiven)
    return isGrowing
      ? ['New keys were still arriving when the trace ended, so a longer one may call for a larger cache.']
      : [];
  const fills = filledIn === 'neither' ? 'never fills' : 'fills only in its second half';
  return [
    `The trace is too short for a cache of ${formatSize(size)}, which ${fills}: longer traffic may need another size or policy.`,
  ];
}

/** Compares the winner with the other policies under its scheme, in each half of the requests. */
function policyCaveats(winner: Trial, rivals: readonly Trial[], judge: Judge): string[] {
  const peers = rivals.filter(({ freshness }) => freshness.text === winner.freshness.text);
  const own = peers.find(({ policy }) => policy.text === winner.policy.text);
  if (!own?.halves || judge.standing(winner) === 'over') return [];
  return HALVES.flatMap((half, index) => {
    const [best] = judge.with({ maxStale: 1, targetHit: null }).rank(peers.map((peer) => inHalf(peer, index)));
    const { rates } = inHalf(own, index);
    if (judge.score(rates) - judge.score(best.rates) <= MATERIAL_GAIN) return [];
    const scores = `${formatPercent(best.rates.hits)} hits against ${formatPercent(rates.hits)}`;
    return [`The trace's halves disagree: in the ${half}, ${best.policy.text} beats ${own.policy.text} (${scores}).`];
  });
}

function ttlCaveats(trial: Trial | undefined, judge: Judge): string[] {
  if (!trial?.halves || judge.standing(trial) === 'over') return [];
  const { maxStale } = judge.goal;
  return trial.halves.flatMap(({ stale }, index) => {
    if (stale <= maxStale * 1.1) return [];
    const excess = `${formatPercent(stale, 2)} stale, over the ${formatPercent(maxStale, 2)} allowed`;
    return [`The trace's halves disagree: in the ${HALVES[index]}, ${nameOf(trial.freshness)} is ${excess}.`];
  });
}

function ageCaveats({ freshness }: Trial, { goal }: Judge, timed: boolean): string[] {
  if (!goal.maxAge) return [];
  if (!timed) return ['This trace has no times, so no TTL can be held to --max-age; add --rate to let one compete.'];
  if (goal.maxStale > 0 || !neverStale(freshness)) return [];
  return ['--max-stale is 0, which allows no outdated copy at any age; raise it to let a TTL compete.'];
}

/** `rivals` are the trials that the choice was made among. */
export function caveatsOf(
  { finalists, ttlOnly, reachable }: Choice,
  rivals: readonly Trial[],
  judge: Judge,
  circumstances: Circumstances,
): string[] {
  const { timed } = circumstances;
  const [winner] = finalists;
  const caveats = [
    ...worthCaveats(winner, reachable),
    ...evidenceCaveats(judge, timed),
    ...stalenessCaveats(winner, judge),
    ...fillCaveats(winner, circumstances),
    ...policyCaveats(winner, rivals, judge),
    ...ttlCaveats(winner, judge),
    ...ttlCaveats(ttlOnly, judge.forTimers()),
    ...ageCaveats(winner, judge, timed),
  ];
  return [...new Set(caveats)];
}
