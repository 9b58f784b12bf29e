// The best policy and scheme at one size.

import { spellTtl } from '../base/format.ts';
import type { Size, Ttl } from '../base/quantities.ts';
import { type FreshnessSpec, parseFreshness, type TtlScheme } from '../freshness/spec.ts';
import type { Judge } from './goal.ts';
import { roundBetween, rounded } from './ladders.ts';
import type { Family } from './space.ts';
import type { Target } from './target.ts';
import { firstOfEach, type PolicyChoice, type Trial, type Trials } from './trial.ts';

const COUNT_LADDER_STEPS = 7;
const COUNT_REFINEMENTS = 3;
/** As a share of the entries. To renew more is to renew all, in a form that is harder to run. */
const MOST_RENEWED = 0.8;
/** Of the schemes that suit the first policy, this many are tried with every policy, or one if only one is tuned. */
const SCREENED_SCHEMES = 2;

export interface Search {
  readonly trials: Trials;
  readonly judge: Judge;
  readonly target: Target;
  /** Ascending. */
  readonly ttls: readonly Ttl[];
  /** The number of keys that are ever requested. */
  readonly keys: number;
  /** About what LRU hits at any number of entries under this scheme, with no replay. */
  readonly lruHits?: (freshness: FreshnessSpec) => ((entries: number) => number) | undefined;
}

export function ttlSpec(scheme: TtlScheme, ttl: Ttl): FreshnessSpec {
  return { text: `${scheme}:${spellTtl(ttl)}`, scheme, ttl };
}

/** The first index in `[0, length)` at which `reached` holds, or `length`. */
async function bisect(length: number, reached: (index: number) => Promise<boolean>): Promise<number> {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (await reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Hits and stale reads both grow with the TTL, so the best is the longest within the limits, or a shorter equal. */
async function tuneTtl(
  { trials, judge, ttls }: Search,
  policy: PolicyChoice,
  size: Size,
  scheme: TtlScheme,
): Promise<Trial> {
  const at = (index: number): Promise<Trial> => trials.run(policy, size, ttlSpec(scheme, ttls[index]));
  const last = Math.max(
    0,
    (await bisect(ttls.length, async (index) => judge.standing(await at(index)) === 'over')) - 1,
  );
  const longest = await at(last);
  if (last === 0) return longest;
  const shorter = await at(last - 1);
  if (!judge.ties(shorter, longest)) return judge.rank([shorter, longest])[0];
  return at(await bisect(last - 1, async (index) => judge.ties(await at(index), longest)));
}

/** Each renewed key gains hits and costs pushes, so the score has one trough: this brackets it, then narrows in. */
async function tuneRenewed({ trials, judge, keys }: Search, policy: PolicyChoice, size: Size): Promise<Trial> {
  const tried = new Map<number, Trial>();
  const best = async (counts: (number | undefined)[]): Promise<number> => {
    const tryCount = async (count: number): Promise<unknown> =>
      tried.set(count, await trials.run(policy, size, parseFreshness(`renew-top:${count}`)));
    await Promise.all(counts.filter((count) => count !== undefined).map(tryCount));
    const [winner] = judge.rank([...tried.values()]);
    return [...tried.keys()].find((count) => tried.get(count) === winner) as number;
  };
  const most = size.unit === 'entries' ? Math.min(keys, size.amount * MOST_RENEWED) : keys;
  let count = await best(Array.from({ length: COUNT_LADDER_STEPS }, (_, step) => rounded(most / 3 ** step, 2)));
  for (let round = 0; round < COUNT_REFINEMENTS; round++) {
    const below = Math.max(0, ...[...tried.keys()].filter((other) => other < count));
    const above = Math.min(most, ...[...tried.keys()].filter((other) => other > count));
    count = await best([roundBetween(below, count, 2), roundBetween(count, above, 2)]);
  }
  return tried.get(count) as Trial;
}

/** Purges leave nothing stale, so the timer beside them is the longest that the limits and the workload allow. */
function withSafetyNet({ trials, ttls }: Search, policy: PolicyChoice, size: Size): Promise<Trial> {
  return trials.run(policy, size, parseFreshness(`remove+ttl-miss:${spellTtl(ttls[ttls.length - 1])}`));
}

function tune(search: Search, policy: PolicyChoice, size: Size, family: Family): Promise<Trial> {
  if (typeof family !== 'string') return search.trials.run(policy, size, family);
  if (family === 'remove+ttl-miss') return withSafetyNet(search, policy, size);
  return family === 'renew-top' ? tuneRenewed(search, policy, size) : tuneTtl(search, policy, size, family);
}

/**
 * Ranks policies and schemes at one size, the best first. Every family is tuned for the first policy, its best
 * schemes are tried with every policy, and every family is tuned again for the `tuned` policies that do best.
 */
export async function searchAtSize(
  search: Search,
  size: Size,
  policies: readonly PolicyChoice[],
  families: readonly Family[],
  tuned: number,
): Promise<Trial[]> {
  const { trials, judge } = search;
  const tuneAll = (chosen: readonly PolicyChoice[]): Promise<Trial[]> =>
    Promise.all(chosen.flatMap((policy) => families.map((family) => tune(search, policy, size, family))));
  const real = policies.filter(({ isLimit }) => !isLimit);
  if (tuned >= real.length) return judge.rank(await tuneAll(real));

  const first = judge.rank(await tuneAll(real.slice(0, 1)));
  const schemes = first.slice(0, Math.min(SCREENED_SCHEMES, tuned)).map(({ freshness }) => freshness);
  const screened = await Promise.all(real.flatMap((policy) => schemes.map((each) => trials.run(policy, size, each))));
  // A TTL that suits one policy may be too long for another, which tuning would mend, so staleness is no bar here.
  const leaders = firstOfEach(judge.with({ maxStale: 1 }).rank(screened), ({ policy }) => policy.text).slice(0, tuned);
  const all = new Set([...first, ...screened, ...(await tuneAll(leaders.map(({ policy }) => policy)))]);
  return judge.rank([...all]);
}
