const TOLERANCE = 0.01;
/** The search stops when the count is known to this share of itself. */
const PRECISION = 0.02;

/** A search that yields counts to try, is sent their hit ratios, and returns its choice. */
export type RenewedSearch = Generator<number[], number, number[]>;

/**
 * The count for `renew-top:auto`: the smallest, up to `most`, whose hit ratio is within 1% of the best.
 * Hits rise with the count to one peak and then fall slowly (Zheng et al., Fig. 12), so it brackets that peak and
 * bisects the rising side. The caller supplies hit ratios from a model or from replays, at once or asynchronously.
 */
export function* searchRenewed(most: number): RenewedSearch {
  const tried = new Map<number, number>();
  function* measure(counts: number[]): Generator<number[], void, number[]> {
    const fresh = [...new Set(counts)].filter((count) => !tried.has(count));
    if (fresh.length === 0) return;
    const hitRatios = yield fresh;
    for (const [index, count] of fresh.entries()) tried.set(count, hitRatios[index]);
  }
  const ascending = (): number[] => [...tried.keys()].sort((a, b) => a - b);
  const firstReaching = (share: number): number => {
    const goal = Math.max(...tried.values()) * share;
    return ascending().findIndex((count) => (tried.get(count) as number) >= goal);
  };
  const between = (low: number, high: number): number =>
    high - low <= Math.max(1, high * PRECISION) ? high : Math.round((low + high) / 2);

  const ladder = [0];
  for (let count = most; count >= 1; count = Math.floor(count / 3)) ladder.push(count);
  yield* measure(ladder);
  for (let round = 0; round < 5; round++) {
    const counts = ascending();
    const peak = firstReaching(1);
    const neighbours = [counts[Math.max(peak - 1, 0)], counts[Math.min(peak + 1, counts.length - 1)]];
    yield* measure([between(neighbours[0], counts[peak]), between(counts[peak], neighbours[1])]);
  }
  for (;;) {
    const counts = ascending();
    const first = firstReaching(1 - TOLERANCE);
    const next = first === 0 ? 0 : between(counts[first - 1], counts[first]);
    if (next === counts[first]) return next;
    yield* measure([next]);
  }
}

/** Runs that search where hit ratios come at once. */
export function chooseRenewed(most: number, hitRatioAt: (renewed: number) => number): number {
  const search = searchRenewed(most);
  let step = search.next();
  while (!step.done) step = search.next(step.value.map(hitRatioAt));
  return step.value;
}
