import { formatValue } from '../../analysis/chart.ts';
import { PAPERS } from '../../analysis/reproduce/catalog.ts';
import { type JudgedClaim, RULES } from '../../analysis/reproduce/claims.ts';
import type { Figure, Reproduction } from '../../analysis/reproduce/reproduce.ts';
import {
  type ClaimLine,
  claimFigures,
  claimLines,
  METHOD_NOTE,
  reasonsOf,
  tallyOf,
  tallySentence,
} from '../../analysis/reproduce/wording.ts';
import { counted } from '../../base/text.ts';
import type { Block, Page, Section } from '../page.ts';
import { type Field, tableOf } from './rows.ts';

const FIELDS: readonly Field<ClaimLine>[] = [
  { title: 'Figure', cell: ({ figure }) => figure },
  { title: 'Verdict', cell: ({ verdict }) => verdict },
  { title: 'Claim', wraps: true, cell: ({ text }) => text },
  { title: 'Paper', unit: 'number', cell: (claim) => ({ value: claim.paper, text: claimFigures(claim).paper }) },
  { title: 'Ours', unit: 'number', cell: (claim) => ({ value: claim.ours, text: claimFigures(claim).ours }) },
];

function claimBlocks(claims: readonly JudgedClaim[]): Block[] {
  if (claims.length === 0) return [];
  // The disagreements come first. They are not highlighted, since a highlight marks what a page says to run.
  const lines = claimLines(claims.toSorted((a, b) => b.verdict.localeCompare(a.verdict)));
  const reasons = reasonsOf(claims);
  const explained: Block[] = [
    { kind: 'heading', text: 'Why we differ' },
    { kind: 'facts', facts: reasons },
  ];
  return [
    { kind: 'heading', text: 'What the paper claims' },
    { ...tableOf('Claims', FIELDS, lines), shown: lines.length },
    ...(reasons.length > 0 ? explained : []),
  ];
}

/** A figure of one chart is a card, and shares a row with the next of its kind. */
function figureBlocks(figures: readonly Figure[]): Block[] {
  const blocks: Block[] = [];
  let halfFull: Block[] | undefined;
  for (const figure of figures) {
    const { name, title, seeds, charts } = figure;
    const notes = [figure.notes, seeds > 1 && `Replays are means of ${seeds} seeds.`].filter(Boolean).join(' ');
    const heading = `${name}: ${title}`;
    if (charts.length > 1) {
      const drawn = charts.map((chart): Block => ({ kind: 'chart', ...chart }));
      blocks.push({ kind: 'heading', text: heading });
      if (notes) blocks.push({ kind: 'note', text: notes });
      blocks.push({ kind: 'row', blocks: drawn });
      halfFull = undefined;
      continue;
    }
    const card: Block = { kind: 'chart', ...charts[0], title: heading, caption: `${charts[0].title}. ${notes}` };
    if (halfFull) {
      halfFull.push(card);
      halfFull = undefined;
    } else {
      halfFull = [card];
      blocks.push({ kind: 'row', blocks: halfFull });
    }
  }
  return blocks;
}

export function reproductionPage({ figures, claims }: Reproduction): Page {
  const sections: Section[] = PAPERS.flatMap(({ authors, title, experiments }) => {
    const own = figures.filter(({ paper }) => paper === title);
    const said = claims.filter(({ figure }) => experiments.some(({ name }) => name === figure));
    const blocks: Block[] = [{ kind: 'text', text: `“${title}”` }, ...figureBlocks(own), ...claimBlocks(said)];
    return own.length > 0 ? [{ title: authors, blocks }] : [];
  });
  const others = figures.filter(({ paper }) => paper === undefined);
  const { agreeing, conditional } = tallyOf(claims);
  const tiles = Object.entries({
    Claims: claims.length,
    Agree: agreeing - conditional,
    'Agree under one reading': conditional,
    Differ: claims.length - agreeing,
  });
  const method = `Each verdict is computed by one of three rules, on the paper's own algorithms and never on our improvements to them. ${METHOD_NOTE}`;
  const verdicts: Block[] = [
    { kind: 'tiles', tiles: tiles.map(([label, count]) => ({ label, value: formatValue(count, 'count') })) },
    { kind: 'note', text: method },
    { kind: 'facts', facts: Object.entries(RULES) },
  ];
  return {
    command: 'reproduce',
    subject: sections
      .map(({ title }) => title)
      .concat(others.map(({ name }) => name))
      .join(', '),
    headline: `${counted(figures.length, 'figure')}, recomputed.${claims.length === 0 ? '' : ` ${tallySentence(claims)}`}`,
    opening: claims.length === 0 ? [] : verdicts,
    sections: [
      ...sections,
      ...(others.length > 0 ? [{ title: 'Your experiments', blocks: figureBlocks(others) }] : []),
    ],
  };
}
