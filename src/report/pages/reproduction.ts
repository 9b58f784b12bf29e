import { formatValue } from '../../analysis/chart.ts';
import { PAPERS } from '../../analysis/reproduce/catalog.ts';
import { claimFigures, type JudgedClaim, RULES, reasonsOf } from '../../analysis/reproduce/claims.ts';
import type { Figure, Reproduction } from '../../analysis/reproduce/reproduce.ts';
import { counted } from '../../base/text.ts';
import type { Block, Page, Section } from '../page.ts';
import { type Field, tableOf } from './rows.ts';

const FIELDS: readonly Field<JudgedClaim>[] = [
  { title: 'Figure', cell: ({ figure }) => figure },
  { title: 'Verdict', cell: ({ verdict }) => verdict },
  { title: 'Claim', wraps: true, cell: ({ claim }) => claim },
  { title: 'Paper', unit: 'number', cell: (claim) => ({ value: claim.paper, text: claimFigures(claim).paper }) },
  { title: 'Ours', unit: 'number', cell: (claim) => ({ value: claim.ours, text: claimFigures(claim).ours }) },
];

function claimBlocks(claims: readonly JudgedClaim[]): Block[] {
  if (claims.length === 0) return [];
  const stressed = claims.flatMap(({ verdict }, index) => (verdict === 'differs' ? [index] : []));
  const reasons = reasonsOf(claims);
  const explained: Block[] = [
    { kind: 'heading', text: 'Why we differ' },
    { kind: 'facts', facts: reasons },
  ];
  return [
    { kind: 'heading', text: 'What the paper claims' },
    { ...tableOf('Claims', FIELDS, claims), stressed, shown: claims.length },
    ...(reasons.length > 0 ? explained : []),
  ];
}

/** A figure of one chart is a card, and shares a row with the next of its kind. */
function figureBlocks(figures: readonly Figure[]): Block[] {
  const blocks: Block[] = [];
  let halfFull: Block[] | undefined;
  for (const { name, title, notes, charts } of figures) {
    const heading = `${name}: ${title}`;
    if (charts.length > 1) {
      const drawn = charts.map((chart): Block => ({ kind: 'chart', ...chart }));
      blocks.push({ kind: 'heading', text: heading });
      if (notes) blocks.push({ kind: 'note', text: notes });
      blocks.push({ kind: 'row', blocks: drawn });
      halfFull = undefined;
      continue;
    }
    const card: Block = { kind: 'chart', ...charts[0], title: heading, caption: `${charts[0].title}. ${notes ?? ''}` };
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
  const agreeing = claims.filter(({ verdict }) => verdict === 'agrees').length;
  const tiles = Object.entries({
    Figures: figures.length,
    Claims: claims.length,
    Agree: agreeing,
    Differ: claims.length - agreeing,
  });
  const verdicts: Block[] = [
    { kind: 'tiles', tiles: tiles.map(([label, count]) => ({ label, value: formatValue(count, 'count') })) },
    { kind: 'note', text: 'Each verdict is computed by one of three rules, and nothing is tuned to agree.' },
    { kind: 'facts', facts: Object.entries(RULES) },
  ];
  return {
    command: 'reproduce',
    subject: sections
      .map(({ title }) => title)
      .concat(others.map(({ name }) => name))
      .join(', '),
    headline:
      claims.length === 0
        ? `${counted(figures.length, 'figure')}, recomputed.`
        : `${counted(figures.length, 'figure')}, recomputed. We agree with ${agreeing} of ${counted(claims.length, 'claim')}.`,
    opening: claims.length === 0 ? [] : verdicts,
    sections: [
      ...sections,
      ...(others.length > 0 ? [{ title: 'Your experiments', blocks: figureBlocks(others) }] : []),
    ],
  };
}
