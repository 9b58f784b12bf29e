import { MEASURES, type Series, sizeAxis } from '../../analysis/chart.ts';
import type { PageData } from '../../analysis/page-data/page-data.ts';
import { listed } from '../../base/text.ts';
import type { Plan, PlanResult } from '../../planner/answer.ts';
import {
  configCode,
  figureNotes,
  leaderOf,
  needsSentence,
  recommendationSentence,
  sizeSentence,
} from '../../planner/wording.ts';
import { describeWorkload } from '../../workload/describe.ts';
import type { Block, Page } from '../page.ts';
import { chartSection, type Leader, renewedCharts, tradeOffChart, ttlCharts } from './charts.ts';
import {
  CONFIGURATION_FIELDS,
  FIGURE_FIELDS,
  type Field,
  type Row,
  rowOf,
  SOURCE_FIELD,
  sizeOf,
  tableOf,
  tilesOf,
} from './rows.ts';
import { whatIfSection } from './what-if.ts';
import { warningBlocks, workloadSection } from './workload.ts';

type PlanRow = Row & { readonly score?: number; readonly role?: string };

const FIELDS: readonly Field<PlanRow>[] = [
  { title: 'Choice', cell: ({ role }) => role },
  ...CONFIGURATION_FIELDS,
  ...FIGURE_FIELDS,
  { title: 'Score', unit: 'number', cell: ({ score }) => score },
  SOURCE_FIELD,
];

/** Belady is no true limit with byte sizes or TTLs, so the curves decide what is said. */
function limitSentence({ curves }: Plan): string {
  const limits = curves.filter(({ isLimit }) => isLimit);
  const highest = (index: number, among: Plan['curves']): number =>
    Math.max(...among.map(({ points }) => points[index].hitRatio));
  const holds = curves[0].points.every((_, index) => highest(index, limits) >= highest(index, curves) - 1e-9);
  const names = listed(
    limits.map(({ policy }) => policy),
    'or',
  );
  return `No real cache has the foresight of ${names}, ${holds ? 'which sets the limit' : 'yet here it is no strict limit'}.`;
}

/** The recommended policy and LRU come first, and then the best, since only the first few get a colour. */
function curvesChart(plan: Plan, { row, label }: Leader): Block {
  const heightOf = ({ points }: Plan['curves'][number]): number =>
    points.find(({ size }) => size === row.size)?.hitRatio ?? 0;
  const order = (curve: Plan['curves'][number]): number =>
    curve.policy === row.policy ? 3 : curve.policy === 'lru' ? 2 : heightOf(curve);
  const curves = plan.curves.toSorted((a, b) => order(b) - order(a));
  const series = curves.map(
    ({ policy, isLimit, points }): Series => ({
      name: policy,
      method: row.method,
      role: isLimit ? 'limit' : undefined,
      points: points.map(({ size, hitRatio }) => ({ x: size, y: hitRatio })),
    }),
  );
  const size = sizeSentence(plan);
  return {
    kind: 'chart',
    title: 'Hits against size',
    caption: `Under ${row.freshness}. ${size.endsWith(':') ? '' : `${size} `}${limitSentence(plan)}`,
    x: sizeAxis(row.sizeUnit),
    y: MEASURES.hitRatio,
    series,
    marks: [{ x: row.size, y: heightOf(curves[0]), note: label }],
  };
}

export function planPage(plan: Plan, pageData: PageData): Page {
  const { instances } = pageData;
  const { workload, goal, ttlOnly, shortfall } = plan;
  const best = leaderOf(plan);
  const label = plan.recommended ? 'recommended' : 'closest';
  const toRow = (result: PlanResult, role?: string): PlanRow => ({ ...rowOf(result, workload), role });
  const leader = { row: toRow(best, label), label };
  const usual = toRow(plan.baseline, 'usual');
  const choices = [
    leader.row,
    usual,
    ...(ttlOnly ? [toRow(ttlOnly, 'TTL only')] : []),
    ...plan.runnersUp.map((result) => toRow(result, 'runner-up')),
  ];
  const tried = plan.results.map((result) => toRow(result));
  const ladders = (pageData.ladders ?? []).map((result) => ({
    ...rowOf(result, workload, goal.signalCost),
    method: leader.row.method,
  }));
  const onLadder = { row: ladders[0], label };
  const atSize = [...tried.filter(({ size }) => size === best.size), ...ladders];
  const holding = `For ${best.policy} with ${sizeOf(best)}.`;
  const start = { workload, pageData, leader: leader.row, rows: [...choices.slice(2), usual, ...tried], instances };
  return {
    command: 'plan',
    subject: describeWorkload(workload),
    headline: recommendationSentence(plan),
    opening: [
      ...warningBlocks(shortfall === null ? [] : [shortfall]),
      { kind: 'code', text: configCode(best) },
      { kind: 'note', text: `${needsSentence(best)} "Usual" is lru of the same size with ${usual.freshness}.` },
      tilesOf(leader.row, usual),
      ...warningBlocks(plan.warnings),
    ],
    sections: [
      ...chartSection('Trade-offs', [curvesChart(plan, leader), ...tradeOffChart(atSize, leader)]),
      {
        title: 'Choices',
        blocks: [
          {
            ...tableOf(
              'The main choices',
              FIELDS.filter(({ title }) => title !== 'Size'),
              choices,
            ),
            stressed: [0],
          },
          { kind: 'note', text: [`Each has ${sizeOf(best)}.`, ...figureNotes(plan)].join(' ') },
        ],
      },
      ...chartSection('TTL', ttlCharts(ladders, onLadder), holding),
      ...chartSection(
        'Renewing',
        renewedCharts(ladders, onLadder),
        `${holding} An update removes any other key's copy.`,
      ),
      ...whatIfSection(start),
      workloadSection(workload, pageData),
      { title: 'Everything tried', blocks: [tableOf('Every configuration tried', FIELDS, tried)] },
    ],
  };
}
