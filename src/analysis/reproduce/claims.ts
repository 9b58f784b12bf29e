// What a paper says of a figure, set beside what was measured.
import type { Unit } from '../chart.ts';
import type { Declaration } from './declaration.ts';
import type { MeasuredChart } from './panels.ts';
import { jackknifeNoise } from './seeds.ts';

/** How far ours may be from a number that a paper measured, as a share of that number. */
const TOLERANCE = 0.1;

export const RULES = {
  about: `agrees if ours is within ${TOLERANCE * 100}% of the paper's number`,
  'at most': 'agrees if ours is no higher, allowing for noise',
  always: 'agrees if the statement holds at every point that is not tied within noise',
};

/** For each point at which a statement should hold: whether it does, or the margin by which it does. */
type Checks = readonly (boolean | number)[];

/** `at` names the case that a best or a worst figure comes from. */
export type Finding =
  | { readonly about: number; readonly ours: number; readonly at?: string }
  | { readonly atMost: number; readonly ours: number; readonly at?: string }
  | { readonly always: Checks };

export type Claim = {
  readonly says: string;
  /** Shown if we disagree under any reading. */
  readonly why?: string;
} & (Finding | { readonly readings: Readonly<Record<string, Finding>> });

export interface Experiment extends Declaration {
  readonly claims?: (charts: readonly MeasuredChart[]) => Claim[];
}

export interface Verdict {
  readonly rule: keyof typeof RULES;
  /** Under `always`: the points that are not tied, and those of them at which the statement holds. */
  readonly paper: number;
  readonly ours: number;
  readonly unit: Unit;
  /** Two standard errors of `ours` over the seeds. */
  readonly noise?: number;
  /** Under `always`: the points at which the margin is smaller than its noise. */
  readonly ties?: number;
  /** The case that a best or a worst figure comes from. */
  readonly at?: string;
  readonly verdict: 'agrees' | 'differs';
  /** The way in which the paper was read, where it allows several. */
  readonly reading?: string;
}

/** Its own verdict is that of the first reading that agrees, or if none does, of the first. */
export interface JudgedClaim extends Verdict {
  readonly figure: string;
  readonly claim: string;
  readonly seeds: number;
  readonly readings?: readonly Verdict[];
  readonly why?: string;
}

const verdictOf = (agrees: boolean): Verdict['verdict'] => (agrees ? 'agrees' : 'differs');

function numbersOf(finding: Finding): readonly number[] {
  return 'always' in finding ? finding.always.map(Number) : [finding.ours];
}

function weigh(finding: Finding, resampled: readonly Finding[]): Verdict {
  const noiseAt = (index: number): number => jackknifeNoise(resampled.map((other) => numbersOf(other)[index]));
  if ('always' in finding) {
    const isTied = (check: boolean | number, index: number): boolean =>
      typeof check === 'number' && Math.abs(check) < noiseAt(index);
    const decided = finding.always.filter((check, index) => !isTied(check, index));
    const [paper, ours] = [decided.length, decided.filter((check) => Number(check) > 0).length];
    const ties = finding.always.length - paper;
    return { rule: 'always', paper, ours, unit: 'count', ties, verdict: verdictOf(paper > 0 && ours === paper) };
  }
  const { ours, at } = finding;
  const noise = noiseAt(0);
  const measured = { ours, unit: 'ratio', noise, ...(at === undefined ? {} : { at }) } as const;
  if ('atMost' in finding) {
    return { rule: 'at most', paper: finding.atMost, ...measured, verdict: verdictOf(ours - noise <= finding.atMost) };
  }
  const agrees = Math.abs(ours - finding.about) <= TOLERANCE * Math.abs(finding.about);
  return { rule: 'about', paper: finding.about, ...measured, verdict: verdictOf(agrees) };
}

function findingsOf(claim: Claim): Finding[] {
  return 'readings' in claim ? Object.values(claim.readings) : [claim];
}

/** `claim` is made of the mean of all the seeds, and `resampled` is the same claim with each seed left out in turn. */
export function judge(figure: string, claim: Claim, resampled: readonly Claim[] = []): JudgedClaim {
  const names = 'readings' in claim ? Object.keys(claim.readings) : undefined;
  const verdicts = findingsOf(claim).map((finding, index): Verdict => {
    const others = resampled.map((other) => findingsOf(other)[index]);
    return { ...weigh(finding, others), ...(names && { reading: names[index] }) };
  });
  const needsReason = verdicts.some(({ verdict }) => verdict === 'differs');
  return {
    figure,
    claim: claim.says,
    ...(verdicts.find(({ verdict }) => verdict === 'agrees') ?? verdicts[0]),
    seeds: Math.max(1, resampled.length),
    ...(names && { readings: verdicts }),
    ...(needsReason && claim.why ? { why: claim.why } : {}),
  };
}
