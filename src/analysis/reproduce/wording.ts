// Verdicts in words, for the terminal and the page alike.
import { counted } from '../../base/text.ts';
import type { JudgedClaim, Verdict } from './claims.ts';

export const METHOD_NOTE =
  'Noise is two standard errors over the seeds. Where a paper can be read in two ways, both are shown, and the claim counts once: it agrees if either does.';

/** A line of a table of claims. */
export interface ClaimLine extends Verdict {
  readonly figure: string;
  readonly text: string;
}

/** A line for each claim, or for each of its readings. */
export function claimLines(claims: readonly JudgedClaim[]): ClaimLine[] {
  return claims.flatMap((judged) =>
    (judged.readings ?? [judged]).map((line) => {
      const details = [line.reading, line.at].filter(Boolean).join('; ');
      return { ...line, figure: judged.figure, text: details ? `${judged.claim} (${details})` : judged.claim };
    }),
  );
}

/** The paper's side of a claim and ours. */
export function claimFigures({ rule, paper, ours, noise, ties }: Verdict): { paper: string; ours: string } {
  if (rule === 'always') return { paper: rule, ours: `${ours} of ${paper}${ties ? `, ${ties} tied` : ''}` };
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

/** `conditional` claims agree under one reading and differ under another. They are among the `agreeing`. */
export function tallyOf(claims: readonly JudgedClaim[]): { agreeing: number; conditional: number } {
  const agreeing = claims.filter(({ verdict }) => verdict === 'agrees');
  const conditional = agreeing.filter(({ readings }) => readings?.some(({ verdict }) => verdict === 'differs'));
  return { agreeing: agreeing.length, conditional: conditional.length };
}

export function tallySentence(claims: readonly JudgedClaim[]): string {
  const { agreeing, conditional } = tallyOf(claims);
  const caveat = conditional > 0 ? `, ${conditional} of them under only one reading of the paper` : '';
  return `We agree with ${agreeing} of ${counted(claims.length, 'claim')}${caveat}.`;
}
