// One pass of the whole search, and its confirmation where it ran on a sample.

import type { Size } from '../base/quantities.ts';
import { hasTtl, neverStale } from '../freshness/spec.ts';
import type { Judge } from './goal.ts';
import { rounded } from './ladders.ts';
import { clearlyBeats, rankSimply } from './noise.ts';
import { type Search, searchAtSize, ttlSpec } from './search.ts';
import { chooseSize, EXACT_DIGITS, entries, type Grid, givenGrid, openGrid, smallestSize } from './size.ts';
import { belongsTo, type Family, isTtlFamily, type Space } from './space.ts';
import { firstOfEach, identify, type Trial } from './trial.ts';

const OTHER_POLICIES_SHOWN = 2;
/** The digits of a size that reaches a target, where a sample or a model finds it. */
const ESTIMATED_DIGITS = 3;

export interface Choice {
  /** The winner, then the runners-up. */
  readonly finalists: readonly Trial[];
  readonly ttlOnly: Trial | undefined;
  readonly reachable: Trial;
}

/** The families that could win. Where no stale read is allowed, any that rules them out beats every timer. */
function contendingFamilies({ families }: Space, { goal, evidence }: Judge): readonly Family[] {
  const safe = families.filter((family) => (typeof family === 'string' ? !isTtlFamily(family) : neverStale(family)));
  return goal.maxStale === 0 && evidence.updates !== 'declared none' && safe.length > 0 ? safe : families;
}

function ttlOnlyFamilies({ families }: Space, { goal }: Judge): readonly Family[] {
  const restartsOnUse = (family: Family): boolean =>
    (typeof family === 'string' ? family : family.scheme) === 'ttl-request';
  const timers = families.filter((family) => isTtlFamily(family) && (goal.maxStale > 0 || !restartsOnUse(family)));
  return timers.length > 0 ? timers : ['ttl-miss'];
}

/** The winner, the best of the next policies, the best with another kind of scheme, and the simplest scheme. */
function finalistsOf(ranked: readonly Trial[], judge: Judge): Trial[] {
  const [winner] = ranked;
  const peers = ranked.filter((trial) => judge.standing(trial) === judge.standing(winner));
  const byPolicy = firstOfEach(peers, ({ policy }) => policy.text).slice(0, 1 + OTHER_POLICIES_SHOWN);
  const otherSchemes = firstOfEach(peers, ({ freshness }) => freshness.scheme).slice(1);
  const simpler = otherSchemes.filter((trial) => judge.schemeOrder(trial) < judge.schemeOrder(winner));
  const simplest = simpler.sort((a, b) => judge.schemeOrder(a) - judge.schemeOrder(b)).slice(0, 1);
  return [winner, ...judge.rank([...new Set([...byPolicy.slice(1), ...otherSchemes.slice(0, 1), ...simplest])])];
}

async function searchTtlOnly(search: Search, space: Space, size: Size, tuned: number): Promise<Trial | undefined> {
  const { evidence, goal } = search.judge;
  // A server's timers go by route, and are chosen before the search.
  if (search.target.server) return undefined;
  if (evidence.updates === 'declared none' || (evidence.updates === 'unknown' && goal.maxAge === null))
    return undefined;
  // Where no time passes, every TTL in seconds does the same, so there is none to choose.
  if (evidence.seconds === 0 && search.ttls[0].unit === 'seconds') return undefined;
  const relaxed = { ...search, judge: search.judge.forTimers() };
  const ranked = await searchAtSize(relaxed, size, space.policies, ttlOnlyFamilies(space, search.judge), tuned);
  const allowed = ranked.filter(({ freshness }) => !search.judge.outlastsMaxAge(freshness));
  return rankSimply(allowed, relaxed.judge, search.target.plain.text)[0];
}

function gridOf({ judge, keys }: Search, { sizes }: Space, targetDigits: number): Grid {
  if (sizes) return givenGrid(sizes);
  return judge.goal.targetHit === null ? openGrid(keys) : openGrid(keys, targetDigits);
}

/** `tuned` is how many policies get their own TTLs and renewed count. */
export async function choose(search: Search, space: Space, tuned: number, estimating: boolean): Promise<Choice> {
  const families = contendingFamilies(space, search.judge);
  const grid = gridOf(search, space, estimating ? ESTIMATED_DIGITS : EXACT_DIGITS);
  const { size, reachable } = await chooseSize(search, { ...space, families }, grid);
  const { trials, judge, target } = search;
  const policies = space.policies.filter(({ isLimit }) => !isLimit);
  // Where the first policy has all the hits that there are, no other is worth tuning.
  const first = await trials.run(policies[0], size, reachable.freshness);
  const isRoomy = !space.sizesGiven && !clearlyBeats(reachable, first, judge);
  const timed = isRoomy ? { ...space, policies: policies.slice(0, 1) } : space;
  const [, ttlOnly] = await Promise.all([
    searchAtSize(search, size, policies, families, isRoomy ? 1 : tuned),
    searchTtlOnly(search, timed, size, estimating ? 1 : tuned),
  ]);
  const tried = trialsAt(search, space, size);
  // A closer look at the largest size may have found better than the sizing did.
  const atLargest = size.amount === grid.largest.amount && judge.goal.targetHit === null;
  return {
    finalists: finalistsOf(rankSimply(tried, judge, target.plain.text), judge),
    ttlOnly,
    reachable: atLargest ? judge.rank(tried)[0] : reachable,
  };
}

/** Whether the user's flags allow this configuration. */
export function inSpace({ policy, size, freshness }: Trial, { policies, families, sizes }: Space): boolean {
  return (
    policies.some(({ text }) => text === policy.text) &&
    families.some((family) => belongsTo(freshness, family)) &&
    (sizes?.some(({ amount }) => amount === size.amount) ?? true)
  );
}

export function trialsAt({ trials }: Search, space: Space, size: Size): Trial[] {
  return trials.finished.filter((trial) => trial.size.amount === size.amount && inSpace(trial, space));
}

/** Replays an estimate's configuration. A TTL that the planner chose is shortened until it keeps within the limits. */
async function settle({ trials, judge, ttls }: Search, space: Space, estimate: Trial, size: Size): Promise<Trial> {
  const { policy, freshness } = estimate;
  let trial = await trials.run(policy, size, freshness);
  if (!hasTtl(freshness) || space.families.includes(freshness)) return trial;
  let index = ttls.indexOf(freshness.ttl as (typeof ttls)[number]);
  while (judge.standing(trial) === 'over' && --index >= 0) {
    trial = await trials.run(policy, size, ttlSpec(freshness.scheme, ttls[index]));
  }
  return trial;
}

/** Moves an estimated size, in growing steps, until whole replays bracket the target, then bisects. */
async function settleSize(search: Search, space: Space, estimate: Trial, hits: number): Promise<Size> {
  const grid = gridOf(search, space, ESTIMATED_DIGITS);
  const reaches = async (size: Size): Promise<boolean> =>
    (await settle(search, space, estimate, size)).rates.hits >= hits;
  let [short, enough] = [0, grid.largest];
  let size = estimate.size;
  for (let step = 1.02; !space.sizes && size.amount > short && size.amount < enough.amount; step *= step) {
    const reached = await reaches(size);
    if (reached) enough = size;
    else short = size.amount;
    size = entries(rounded(reached ? size.amount / step - 1 : size.amount * step + 1, ESTIMATED_DIGITS));
  }
  const { policy, freshness } = await settle(search, space, estimate, enough);
  return smallestSize(search, grid, { short, enough }, { policies: [policy], freshness, hits });
}

/** Repeats a choice that was made on a sample, for its finalists alone, on all the keys. */
export async function confirm(search: Search, space: Space, estimated: Choice): Promise<Choice> {
  const { judge } = search;
  const [leader] = estimated.finalists;
  const settleReachable = (): Promise<Trial> => settle(search, space, estimated.reachable, estimated.reachable.size);
  const { targetHit } = judge.goal;
  const hits = targetHit === null ? undefined : Math.min(targetHit, (await settleReachable()).rates.hits);
  const size = hits === undefined ? leader.size : await settleSize(search, space, leader, hits);
  const [settled, ttlOnly, reachable] = await Promise.all([
    Promise.all(estimated.finalists.map((finalist) => settle(search, space, finalist, size))),
    estimated.ttlOnly && settle({ ...search, judge: judge.forTimers() }, space, estimated.ttlOnly, size),
    settleReachable(),
  ]);
  const ranked = rankSimply(firstOfEach(settled, identify), judge, search.target.plain.text);
  const finalists = ranked.filter((trial) => judge.standing(trial) === judge.standing(ranked[0]));
  return { finalists, ttlOnly, reachable };
}
