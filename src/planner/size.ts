// The size to run: all the room that helps where it costs nothing, and otherwise the smallest that gets enough hits.

import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import { roundBetween, rounded } from './ladders.ts';
import { hitNoise } from './noise.ts';
import { type Search, searchAtSize } from './search.ts';
import type { Space } from './space.ts';
import type { PolicyChoice, Trial } from './trial.ts';

/** Where memory has a price and there is no target, a size is enough once it gets this share of the hits that the largest would. */
const ENOUGH_OF_REACHABLE = 0.9;
/** Free memory is spent on this multiple of what the trace needed, for the days that are busier. */
const HEADROOM = 2;
const SIZED_ON_A_SAMPLE = 4;
const MOST_SCHEME_CHANGES = 3;
const KNEE_DIGITS = 2;
/** Enough for any whole number. */
export const EXACT_DIGITS = 16;

/** The sizes to choose among. */
export interface Grid {
  readonly largest: Size;
  /** A size to try between one that fell short, or 0, and one that was enough. Undefined when none is left. */
  between(short: number, enough: number): Size | undefined;
  /** The largest size up to this amount, if there is one. */
  upTo(amount: number): Size | undefined;
}

export function entries(amount: number): Size {
  return { amount, unit: 'entries' };
}

export function givenGrid(sizes: readonly Size[]): Grid {
  return {
    largest: sizes[sizes.length - 1],
    upTo: (most) => sizes.findLast(({ amount }) => amount <= most),
    between(short, enough) {
      const inside = sizes.filter(({ amount }) => amount > short && amount < enough);
      return inside[inside.length >> 1];
    },
  };
}

/** Round numbers of entries up to one for each key, coarse at first. */
export function openGrid(keys: number, digits = KNEE_DIGITS): Grid {
  return {
    largest: entries(keys),
    upTo: (most) => entries(most >= keys ? keys : Math.min(keys, rounded(most, KNEE_DIGITS))),
    between(short, enough) {
      const half = rounded(enough / 2, KNEE_DIGITS);
      const amount = short === 0 && half < enough ? half : roundBetween(short, enough, digits);
      return amount === undefined ? undefined : entries(amount);
    },
  };
}

interface Bracket {
  readonly short: number;
  readonly enough: Size;
}

/** The sizes on either side of where LRU's one-pass curve gets these hits. Trying them first saves most steps. */
function likelySizes(
  { lruHits }: Search,
  grid: Grid,
  bracket: Bracket,
  freshness: FreshnessSpec,
  hits: number,
): Size[] {
  const hitsAt = bracket.enough.unit === 'entries' && lruHits?.(freshness);
  if (!hitsAt) return [];
  let [short, enough] = [entries(bracket.short), bracket.enough];
  for (let size = grid.between(short.amount, enough.amount); size; size = grid.between(short.amount, enough.amount)) {
    if (hitsAt(size.amount) >= hits) enough = size;
    else short = size;
  }
  return [enough, short];
}

/** A long trace has no time for every policy at every size, so one that trails the leaders is dropped. */
function leadersOf(trials: readonly Trial[], { judge }: Search): readonly Trial[] {
  if (trials[0].method !== 'sample') return trials;
  return trials.toSorted((a, b) => judge.served(b) - judge.served(a)).slice(0, SIZED_ON_A_SAMPLE);
}

/** Narrows the bracket to the smallest size at which some policy gets these hits under this scheme. */
export async function smallestSize(
  search: Search,
  grid: Grid,
  bracket: Bracket,
  wanted: { readonly policies: readonly PolicyChoice[]; readonly freshness: FreshnessSpec; readonly hits: number },
): Promise<Size> {
  const { trials, judge } = search;
  let { short, enough } = bracket;
  let contenders = wanted.policies;
  const likely = likelySizes(search, grid, bracket, wanted.freshness, wanted.hits);
  const next = (): Size | undefined =>
    likely.find(({ amount }) => amount > short && amount < enough.amount) ?? grid.between(short, enough.amount);
  const standing = judge.standing(await trials.run(contenders[0], enough, wanted.freshness));
  const suffices = (trial: Trial): boolean =>
    judge.served(trial) >= wanted.hits && (standing === 'over' || judge.standing(trial) !== 'over');
  for (let size = next(); size; size = next()) {
    const at = size;
    const passed = (await Promise.all(contenders.map((policy) => trials.run(policy, at, wanted.freshness)))).filter(
      suffices,
    );
    if (passed.length === 0) short = size.amount;
    // A policy that falls short here would fall short in less room too.
    else [enough, contenders] = [size, leadersOf(passed, search).map(({ policy }) => policy)];
  }
  return enough;
}

export interface Sizing {
  readonly size: Size;
  /** The best at the largest size: by hits if there is a target, or else by the objective. */
  readonly reachable: Trial;
}

/** The best scheme depends on the size and the size on the scheme, so it takes turns until they agree. */
async function smallestOfAll(search: Search, space: Space, grid: Grid, start: Trial, hits: number): Promise<Size> {
  const real = space.policies.filter(({ isLimit }) => !isLimit);
  // A size at which only `random` gets enough hits may be luck.
  const policies = real.length > 1 ? real.filter(({ name }) => name !== 'random') : real;
  let size = grid.largest;
  let best = start;
  for (let turn = 0; turn < MOST_SCHEME_CHANGES; turn++) {
    const { freshness, policy } = best;
    const contenders = [policy, ...policies.filter((other) => other !== policy)];
    const smaller = await smallestSize(
      search,
      grid,
      { short: 0, enough: size },
      { policies: contenders, freshness, hits },
    );
    if (smaller === size) break;
    size = smaller;
    // With a target the scheme may change the size. Otherwise that is not worth a second search on a long trace.
    if (best.method === 'sample' && search.judge.goal.targetHit === null) break;
    [best] = await searchAtSize(search, size, policies, space.families, 1);
    if (best.freshness.text === freshness.text || search.judge.served(best) < hits) break;
  }
  return size;
}

/** The size within `free` beyond which this trial's policy gains only noise, with headroom unless sizes were given. */
async function roomySize(search: Search, space: Space, grid: Grid, atFree: Trial): Promise<Size> {
  const { policy, freshness, size: free } = atFree;
  const served = search.judge.served(atFree);
  const hits = served - hitNoise(served, search.judge.evidence.requests);
  const needed = await smallestSize(search, grid, { short: 0, enough: free }, { policies: [policy], freshness, hits });
  return space.sizesGiven ? needed : (grid.upTo(Math.min(free.amount, needed.amount * HEADROOM)) ?? needed);
}

export async function chooseSize(search: Search, space: Space, grid: Grid): Promise<Sizing> {
  const { trials, judge, target } = search;
  const { targetHit } = judge.goal;
  const sizing = targetHit === null ? search : { ...search, judge: judge.with({ optimize: 'hits' }) };
  const policies = space.policies.filter(({ isLimit }) => !isLimit);
  // With room for every key nothing is evicted, so one policy speaks for all.
  const distinct = space.sizesGiven ? policies : policies.slice(0, 1);
  const [reachable] = await searchAtSize(sizing, grid.largest, distinct, space.families, space.sizesGiven ? 2 : 1);
  const hits = Math.min(targetHit ?? judge.served(reachable) * ENOUGH_OF_REACHABLE, judge.served(reachable));

  const free = targetHit === null ? grid.upTo(target.free[grid.largest.unit]) : undefined;
  const atFree = free && (await trials.run(reachable.policy, free, reachable.freshness));
  if (atFree && judge.served(atFree) >= hits) return { size: await roomySize(search, space, grid, atFree), reachable };
  const smallest = await smallestOfAll(sizing, space, grid, reachable, hits);
  return { size: free && free.amount > smallest.amount ? free : smallest, reachable };
}
