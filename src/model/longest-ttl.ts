import { solveRising } from './numeric.ts';

const FIRST_TRY = 10;

/** The longest TTL in seconds, to three digits, whose stale share is within the budget. Infinity if any is. */
export function longestWithin(staleAt: (seconds: number) => number, maxStale: number): number {
  if (staleAt(Number.POSITIVE_INFINITY) <= maxStale) return Number.POSITIVE_INFINITY;
  if (maxStale === 0) return 0;
  const tried = new Map<number, number>();
  const excess = (exact: number): number => {
    const seconds = Number(exact.toPrecision(3));
    if (!tried.has(seconds)) tried.set(seconds, staleAt(seconds));
    return Math.log((tried.get(seconds) as number) / maxStale);
  };
  solveRising(excess, FIRST_TRY, 1e-3);
  return Math.max(0, ...[...tried].filter(([, stale]) => stale <= maxStale).map(([seconds]) => seconds));
}
