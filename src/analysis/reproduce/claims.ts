// What a paper says of a figure, set beside what was measured.
import type { Method, Unit } from '../chart.ts';
import type { Declaration } from './declaration.ts';
import type { MeasuredChart, MeasuredSeries } from './panels.ts';

/** How far ours may be from a number that a paper measured, as a share of that number. */
const TOLERANCE = 0.1;

export const RULES = {
  about: `agrees if ours is within ${TOLERANCE * 100}% of the paper's number`,
  'at most': "agrees if ours is no higher, once two standard errors of the replay's noise are allowed for",
  always: 'agrees if the statement holds at every point',
};

/** One check for each point at which a statement should hold. */
type Checks = readonly boolean[];

export type Claim = { readonly says: string /** Shown if we disagree. */; readonly why?: string } & (
  | { readonly about: number; readonly ours: number }
  | { readonly atMost: number; readonly ours: number; readonly noise?: number }
  | { readonly always: Checks }
);

export interface Experiment extends Declaration {
  readonly claims?: (charts: readonly MeasuredChart[]) => Claim[];
}

export interface JudgedClaim {
  readonly figure: string;
  readonly claim: string;
  readonly rule: keyof typeof RULES;
  /** Under `always`: the points checked, and those at which the statement holds. */
  readonly paper: number;
  readonly ours: number;
  readonly unit: Unit;
  /** What `at most` allowed for. */
  readonly noise?: number;
  readonly verdict: 'agrees' | 'differs';
  readonly why?: string;
}

function compare(claim: Claim): Omit<JudgedClaim, 'figure' | 'claim' | 'verdict'> & { agrees: boolean } {
  if ('always' in claim) {
    const [paper, ours] = [claim.always.length, claim.always.filter(Boolean).length];
    return { rule: 'always', paper, ours, unit: 'count', agrees: paper > 0 && ours === paper };
  }
  const { ours } = claim;
  if ('about' in claim) {
    const agrees = Math.abs(ours - claim.about) <= TOLERANCE * Math.abs(claim.about);
    return { rule: 'about', paper: claim.about, ours, unit: 'ratio', agrees };
  }
  const { atMost, noise = 0 } = claim;
  return { rule: 'at most', paper: atMost, ours, unit: 'ratio', noise, agrees: ours - noise <= atMost };
}

export function judge(figure: string, claim: Claim): JudgedClaim {
  const { agrees, ...figures } = compare(claim);
  const verdict = agrees ? 'agrees' : 'differs';
  return { figure, claim: claim.says, ...figures, verdict, ...(!agrees && claim.why ? { why: claim.why } : {}) };
}

export function seriesOf(chart: MeasuredChart, name: string, method: Method = 'replay'): MeasuredSeries {
  const found = chart.series.find((series) => series.name === name && series.method === method);
  if (!found) throw new Error(`${chart.title} has no ${method} of ${name}.`);
  return found;
}

/** A series' figures, where x passes the test. */
export function valuesOf(
  chart: MeasuredChart,
  name: string,
  method: Method = 'replay',
  where: (x: number) => boolean = () => true,
): number[] {
  return seriesOf(chart, name, method).points.flatMap(({ x, y }) => (where(x) ? [y] : []));
}

/** How far each of the first is above the second, as a share of the second. */
export function gains(first: readonly number[], second: readonly number[]): number[] {
  return first.map((value, index) => value / second[index] - 1);
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Whether each list is above the next, point by point. */
export function descending(...lists: (readonly number[])[]): boolean[] {
  return lists[0].map((_, index) => lists.slice(1).every((list, place) => lists[place][index] > list[index]));
}

interface MeasuredError {
  readonly ours: number;
  /** Two binomial standard errors of the replayed hit ratio, as a share of it. */
  readonly noise: number;
}

/** Zheng et al.'s Eq. 31 at each point, for replays of this many requests. */
export function errors(modelled: readonly number[], replayed: readonly number[], requests: number): MeasuredError[] {
  return gains(modelled, replayed).map((gain, index) => ({
    ours: Math.abs(gain),
    noise: 2 * Math.sqrt((1 - replayed[index]) / (replayed[index] * requests)),
  }));
}

export function worst(measured: readonly MeasuredError[]): MeasuredError {
  const { ours, noise } = measured.reduce((most, error) => (error.ours > most.ours ? error : most));
  return { ours, noise };
}

/** The paper's side of a claim and ours, in words. */
export function claimFigures({ rule, paper, ours, noise }: JudgedClaim): { paper: string; ours: string } {
  if (rule === 'always') return { paper: rule, ours: `${ours} of ${paper}` };
  const percent = (ratio: number): string => `${(ratio * 100).toFixed(2)}%`;
  return { paper: `${rule} ${percent(paper)}`, ours: percent(ours) + (noise ? ` ± ${(noise * 100).toFixed(2)}` : '') };
}

/** Each reason for a disagreement, with the figures that it explains. */
export function reasonsOf(claims: readonly JudgedClaim[]): [figures: string, why: string][] {
  return [...new Set(claims.flatMap(({ why }) => why ?? []))].map((why) => {
    const figures = new Set(claims.filter((claim) => claim.why === why).map(({ figure }) => figure));
    return [[...figures].join(', '), why];
  });
}
