// Spends one budget of stale reads on the routes' TTLs, where it buys the most hits: a multiple-choice knapsack.

/** A TTL is lengthened only for this share of the hits that its route can get. */
const LEAST_GAIN = 0.001;
/** Totals of stale reads are told apart to one part in this many of the budget. */
const STEPS = 2000;

export interface TtlOffer {
  readonly hits: number;
  readonly stale: number;
}

interface Purchase extends TtlOffer {
  readonly places: readonly number[];
}

/**
 * A route's offers that are worth a look, with their places. A longer TTL that happened to miss the updates is charged
 * as much as any shorter one, since its luck will not last.
 */
function worthwhile(offers: readonly TtlOffer[]): (TtlOffer & { readonly place: number })[] {
  const step = Math.max(0, ...offers.map(({ hits }) => hits)) * LEAST_GAIN;
  const kept = [{ hits: 0, stale: 0, place: -1 }];
  let stale = 0;
  for (const [place, offer] of offers.entries()) {
    stale = Math.max(stale, offer.stale);
    if (offer.hits > kept[kept.length - 1].hits + step) kept.push({ hits: offer.hits, stale, place });
  }
  return kept;
}

/** Takes each route's offers by ascending TTL, and gives the place of the one to take, or -1 for none. */
export function spendBudget(routes: readonly (readonly TtlOffer[])[], budget: number): readonly number[] {
  let purchases: Purchase[] = [{ hits: 0, stale: 0, places: [] }];
  for (const offers of routes.map(worthwhile)) {
    const bestByCost = new Map<number, Purchase>();
    for (const earlier of purchases) {
      for (const { place, ...offer } of offers) {
        const [hits, stale] = [earlier.hits + offer.hits, earlier.stale + offer.stale];
        const cost = budget > STEPS ? Math.ceil((stale / budget) * STEPS) : stale;
        if (stale > budget || hits <= (bestByCost.get(cost)?.hits ?? -1)) continue;
        bestByCost.set(cost, { hits, stale, places: [...earlier.places, place] });
      }
    }
    purchases = [...bestByCost.values()];
  }
  return purchases.sort((a, b) => b.hits - a.hits || a.stale - b.stale)[0].places;
}
