// Which of the caches that a user compared is the best, and the rule in words. `plan` has goals of its own.

const TOLERATED_STALE = 0.01;

export interface Contender {
  /** Whether its policy needs knowledge that no real cache has. */
  readonly isLimit: boolean;
  readonly waitRatio: number;
  readonly originCost: number;
  readonly size: number;
}

export const BEST_CACHE_RULE = `Best means the lowest waits plus origin cost among the caches that are never stale; failing those, among those up to ${TOLERATED_STALE * 100}% stale; failing those, the least stale.`;

export const BEST_NETWORK_RULE = 'Best means the fewest violations, and then the lowest waits plus origin cost.';

/** Of the real caches that are least stale, the place of the one with the lowest waits plus origin cost. */
function bestOf<Item extends Contender>(contenders: readonly Item[], staleness: (contender: Item) => number): number {
  const ranks = contenders.map((each) => [
    Number(each.isLimit),
    staleness(each),
    each.waitRatio + each.originCost,
    each.size,
  ]);
  return ranks.reduce((best, rank, place) => {
    const differing = rank.findIndex((value, index) => value !== ranks[best][index]);
    return differing >= 0 && rank[differing] < ranks[best][differing] ? place : best;
  }, 0);
}

/** Staleness up to the tolerated share counts alike, or the shortest TTL would always win. */
export function bestCache(
  caches: readonly (Contender & { readonly neverStale: boolean; readonly staleRatio: number | null })[],
): number {
  return bestOf(caches, ({ neverStale, staleRatio }) => (neverStale ? 0 : Math.max(TOLERATED_STALE, staleRatio ?? 0)));
}

export function bestNetwork(networks: readonly (Contender & { readonly violations: number })[]): number {
  return bestOf(networks, ({ violations }) => violations);
}
