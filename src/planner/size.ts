// The smallest size that gets enough hits.
import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import type { PolicySpec } from '../policy/catalog.ts';
import { roundBetween, rounded } from './ladders.ts';
import { type Search, searchAtSize } from './search.ts';
import type { Family, Space } from './space.ts';
import type { Trial } from './trial.ts';

/** With no target, a size is enough once it gets this share of the hits that the largest would. */
const ENOUGH_OF_REACHABLE = 0.9;
const MOST_SCHEME_CHANGES = 3;
const KNEE_DIGITS = 2;
/** Enough for any whole number. */
export const EXACT_DIGITS = 16;

/** The sizes to choose among. */
export interface Grid {
  readonly largest: Size;
  /** A size to try between one that fell short, or 0, and one that was enough. Undefined when none is left. */
  between(short: number, enough: number): Size | undefined;
}

export function entries(amount: number): Size {
  return { amount, unit: 'entries' };
}

export function givenGrid(sizes: readonly Size[]): Grid {
  return {
    largest: sizes[sizes.length - 1],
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

/** Narrows the bracket to the smallest size at which some policy gets these hits under this scheme. */
export async function smallestSize(
  search: Search,
  grid: Grid,
  bracket: Bracket,
  wanted: { readonly policies: readonly PolicySpec[]; readonly freshness: FreshnessSpec; readonly hits: number },
): Promise<Size> {
  const { trials, judge } = search;
  let { short, enough } = bracket;
  let contenders = wanted.policies;
  const likely = likelySizes(search, grid, bracket, wanted.freshness, wanted.hits);
  const next = (): Size | undefined =>
    likely.find(({ amount }) => amount > short && amount < enough.amount) ?? grid.between(short, enough.amount);
  const standing = judge.standing(await trials.run(contenders[0], enough, wanted.freshness));
  const suffices = (trial: Trial): boolean =>
    trial.rates.hits >= wanted.hits && (standing === 'over' || judge.standing(trial) !== 'over');
  for (let size = next(); size; size = next()) {
    const at = size;
    const passed = (await Promise.all(contenders.map((policy) => trials.run(policy, at, wanted.freshness)))).filter(
      suffices,
    );
    if (passed.length === 0) short = size.amount;
    // A policy that falls short here would fall short in less room too.
    else [enough, contenders] = [size, passed.map(({ policy }) => policy)];
  }
  return enough;
}

export interface Sizing {
  readonly size: Size;
  /** The best at the largest size: by hits if there is a target, or else by the objective. */
  readonly reachable: Trial;
}

/** The best scheme depends on the size and the size on the scheme, so it takes turns until they agree. */
export async function chooseSize(
  search: Search,
  space: Space,
  families: readonly Family[],
  grid: Grid,
): Promise<Sizing> {
  const { targetHit } = search.judge.goal;
  const sizing = targetHit === null ? search : { ...search, judge: search.judge.with({ optimize: 'hits' }) };
  const policies = space.policies.filter(({ isLimit }) => !isLimit);
  // With room for every key nothing is evicted, so one policy speaks for all.
  const distinct = space.sizes ? policies : policies.slice(0, 1);
  const [reachable] = await searchAtSize(sizing, grid.largest, distinct, families, space.sizes ? 2 : 1);
  const hits = Math.min(targetHit ?? reachable.rates.hits * ENOUGH_OF_REACHABLE, reachable.rates.hits);

  let size = grid.largest;
  let best = reachable;
  for (let turn = 0; turn < MOST_SCHEME_CHANGES; turn++) {
    const { freshness, policy } = best;
    const contenders = [policy, ...policies.filter((other) => other !== policy)];
    const smaller = await smallestSize(
      sizing,
      grid,
      { short: 0, enough: size },
      { policies: contenders, freshness, hits },
    );
    if (smaller === size) break;
    size = smaller;
    [best] = await searchAtSize(sizing, size, policies, families, 1);
    if (best.freshness.text === freshness.text || best.rates.hits < hits) break;
  }
  return { size, reachable };
}
