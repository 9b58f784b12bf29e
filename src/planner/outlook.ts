// What to expect of a plan on traffic that it has not seen.
import type { Judge } from './goal.ts';
import { hitNoise, rankSimply } from './noise.ts';
import type { Rates, Trial } from './trial.ts';

/** How the choice made on the first half of a trace alone did on the second. */
export interface HeldOut {
  readonly hitRatio: number;
  readonly staleRatio: number;
}

export interface Outlook {
  /** The lowest and highest that the trace suggests for other traffic of its kind. */
  readonly hitRatioRange: readonly [number, number];
  readonly staleRatioRange: readonly [number, number];
  readonly heldOut?: HeldOut;
}

export function inHalf(trial: Trial, half: number): Trial {
  return { ...trial, rates: trial.halves?.[half] as Rates, halves: undefined };
}

/**
 * Chooses among the rivals by their first halves, and gives the second half of that choice. `winner` stands among them
 * as `own`, and the difference between the two corrects a sample's error.
 */
export function holdOut(
  winner: Trial,
  own: Trial | undefined,
  rivals: readonly Trial[],
  judge: Judge,
  plain: string,
): HeldOut | undefined {
  if (!winner.halves || !own?.halves) return undefined;
  const firsts = rivals.map((trial) => inHalf(trial, 0));
  const [chosen] = rankSimply(firsts, judge.with({ targetHit: null }), plain);
  const { hits, stale } = inHalf(rivals[firsts.indexOf(chosen)], 1).rates;
  return { hitRatio: Math.max(0, Math.min(1, hits + winner.halves[1].hits - own.halves[1].hits)), staleRatio: stale };
}

/** The same outlook, with a held-out choice that its ranges take in. */
export function widened(outlook: Partial<Outlook>, heldOut: HeldOut): Outlook {
  const spanning = (value: number, range: readonly number[] = []): [number, number] => [
    Math.min(value, ...range),
    Math.max(value, ...range),
  ];
  return {
    hitRatioRange: spanning(heldOut.hitRatio, outlook.hitRatioRange),
    staleRatioRange: spanning(heldOut.staleRatio, outlook.staleRatioRange),
    heldOut,
  };
}

/**
 * The ranges span the whole trace with its noise, each stretch of it, and the held-out choice. The first stretch is left
 * out, since the cache is still filling then.
 */
export function outlookOf(
  { rates }: Trial,
  stretches: readonly Rates[],
  heldOut: HeldOut | undefined,
  requests: number,
): Outlook {
  const noise = hitNoise(rates.hits, requests);
  const hits = [rates.hits - noise, rates.hits + noise, ...stretches.slice(1).map((stretch) => stretch.hits)];
  const stale = [rates, ...stretches.slice(1)].map((stretch) => stretch.stale);
  const outlook: Outlook = {
    hitRatioRange: [Math.max(0, Math.min(...hits)), Math.min(1, Math.max(...hits))],
    staleRatioRange: [Math.min(...stale), Math.max(...stale)],
  };
  return heldOut ? widened(outlook, heldOut) : outlook;
}
