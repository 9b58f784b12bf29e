import { MEASURES, type Series, sizeAxis } from '../../analysis/chart.ts';
import type { PageData } from '../../analysis/page-data/page-data.ts';
import type { Plan, PlanResult, Recommendation } from '../../planner/answer.ts';
import type { Curve } from '../../planner/curves.ts';
import type { RouteResult } from '../../planner/routes/results.ts';
import {
  comparisons,
  configCode,
  figureNotes,
  freshnessName,
  leaderOf,
  needsSentence,
  observedSentence,
  outcomeSentence,
  recommendationSentence,
  routeTtl,
  sizeSentence,
  vouchingSentence,
} from '../../planner/wording.ts';
import { describeWorkload } from '../../workload/describe.ts';
import type { Block, Page, Section } from '../page.ts';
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

const SCORES: Record<Plan['goal']['optimize'], string> = {
  balanced: 'The score adds the share of requests that wait for the origin to the origin cost, and lower is better.',
  hits: 'The score is the share of requests that miss.',
  load: 'The score is the origin cost.',
  value: 'The score is the share of the requested value that misses.',
};

const FIELDS: readonly Field<PlanRow>[] = [
  { title: 'Choice', cell: ({ role }) => role },
  ...CONFIGURATION_FIELDS,
  ...FIGURE_FIELDS,
  { title: 'Score', unit: 'number', cell: ({ score }) => score },
  SOURCE_FIELD,
];

const ROUTE_FIELDS: readonly Field<RouteResult>[] = [
  { title: 'Route', cell: ({ pattern }) => pattern },
  { title: 'Requests', unit: 'ratio', cell: ({ share }) => share },
  { title: 'TTL', cell: routeTtl },
  { title: 'Hits', unit: 'ratio', cell: ({ cached, hitRatio }) => (cached ? hitRatio : null) },
  { title: 'Stale', unit: 'ratio', cell: ({ cached, staleRatio }) => (cached ? staleRatio : null) },
  { title: 'Gain if shared', unit: 'ratio', cell: ({ gain }) => gain || null },
  { title: 'Why', wraps: true, cell: ({ basis, reason }) => reason ?? basis },
];

/** Belady is no true limit with byte sizes or TTLs, so the curves decide what is said. */
function limitSentence(curves: readonly Curve[]): string {
  const limit = curves.find(({ isLimit }) => isLimit);
  if (!limit) return '';
  const holds = curves.every(({ points }) =>
    points.every(({ hitRatio }, index) => hitRatio <= limit.points[index].hitRatio + 1e-9),
  );
  return `No real cache has the foresight of ${limit.policy}, ${holds ? 'which sets the limit' : 'yet here it is no strict limit'}.`;
}

/** The recommended policy, the plain one, the best of the others, and a limit. */
function curvesWorthDrawing({ curves, plain }: Plan, recommended: string): Curve[] {
  const area = ({ points }: Curve): number => points.reduce((sum, { hitRatio }) => sum + hitRatio, 0);
  const named = [recommended, plain.policy].map((policy) => curves.find((curve) => curve.policy === policy));
  const [best] = curves.filter((curve) => !curve.isLimit && !named.includes(curve)).sort((a, b) => area(b) - area(a));
  return [...new Set([...named, best, curves.find(({ isLimit }) => isLimit)])].filter((curve) => curve !== undefined);
}

function curvesChart(plan: Plan, { row, label }: Leader): Block[] {
  const curves = curvesWorthDrawing(plan, row.policy);
  if (curves.length === 0) return [];
  const series = curves.map(
    ({ policy, isLimit, points }): Series => ({
      name: policy,
      method: row.method,
      role: isLimit ? 'limit' : undefined,
      points: points.map(({ size, hitRatio }) => ({ x: size, y: hitRatio })),
    }),
  );
  const size = sizeSentence(plan);
  const others = plan.curves.length > curves.length && 'Of the other policies, only the best is drawn.';
  const caption = [`Under ${row.freshness}.`, !size.endsWith(':') && size, others, limitSentence(curves)];
  const height = curves[0].points.find((point) => point.size === row.size)?.hitRatio ?? 0;
  return [
    {
      kind: 'chart',
      title: 'Hits against size',
      caption: caption.filter(Boolean).join(' '),
      x: sizeAxis(row.sizeUnit),
      y: MEASURES.hitRatio,
      series,
      marks: [{ x: row.size, y: height, note: label }],
    },
  ];
}

function routeSections(best: Recommendation): Section[] {
  const { routes, settings } = best;
  if (!routes) return [];
  const order = 'A request belongs to the first route that it matches. Hits and stale reads are shares of its route.';
  const note: Block = { kind: 'note', text: [order, vouchingSentence(best)].filter(Boolean).join(' ') };
  const table = { ...tableOf('Routes', ROUTE_FIELDS, routes), shown: routes.length };
  const sections: Section[] = [{ title: 'Routes', blocks: [table, note] }];
  return settings
    ? [...sections, { title: 'Settings', blocks: [{ kind: 'listing', lines: settings.split('\n') }] }]
    : sections;
}

export function planPage(plan: Plan, pageData: PageData): Page {
  const { workload, goal, shortfall } = plan;
  const best = leaderOf(plan);
  const isOurs = plan.for === 'node';
  const toRow = (result: PlanResult, role?: string): PlanRow => ({
    ...rowOf(result, workload),
    freshness: freshnessName(plan, result.freshness),
    role,
  });
  const choices = comparisons(plan).map(({ result, role }) => toRow(result, role));
  const leader = { row: choices[0], label: choices[0].role as string };
  const tried = plan.results.map((result) => toRow(result));
  const ladders = (pageData.ladders ?? []).map((result) => ({
    ...rowOf(result, workload, goal.signalCost),
    method: leader.row.method,
  }));
  const onLadder = { ...leader, row: ladders[0] };
  const atSize = [...tried.filter(({ size }) => size === best.size), ...ladders];
  const holding = `For ${best.policy} with ${sizeOf(best)}.`;
  const rows = [...choices.slice(1), toRow(plan.baseline), ...tried];
  const code: Block[] = [
    { kind: 'code', text: configCode(best) },
    { kind: 'note', text: needsSentence(best) },
  ];
  const notes = [plan.for !== 'cdn' && `Each has ${sizeOf(best)}.`, SCORES[goal.optimize], ...figureNotes(plan)];
  const unsized = FIELDS.filter(({ title }) => title !== 'Size');
  return {
    command: 'plan',
    subject: describeWorkload(workload),
    headline: recommendationSentence(plan),
    opening: [
      ...warningBlocks(shortfall === null ? [] : [shortfall]),
      { kind: 'text', text: [outcomeSentence(plan), observedSentence(plan)].filter(Boolean).join(' ') },
      ...(isOurs ? code : []),
      tilesOf(
        leader.row,
        choices.find(({ role }) => role === 'plain LRU'),
      ),
      ...warningBlocks(plan.warnings),
    ],
    sections: [
      ...(isOurs ? [] : routeSections(best)),
      ...chartSection('Trade-offs', [...curvesChart(plan, leader), ...(isOurs ? tradeOffChart(atSize, leader) : [])]),
      {
        title: 'Choices',
        blocks: [
          { ...tableOf('The main choices', unsized, choices), stressed: [0] },
          { kind: 'note', text: notes.filter(Boolean).join(' ') },
        ],
      },
      ...(isOurs ? routeSections(best) : []),
      ...chartSection('TTL', ttlCharts(ladders, onLadder), holding),
      ...chartSection(
        'Renewing',
        renewedCharts(ladders, onLadder),
        `${holding} An update removes any other key's copy.`,
      ),
      ...(isOurs ? whatIfSection({ workload, pageData, leader: leader.row, rows, instances: pageData.instances }) : []),
      workloadSection(workload, pageData),
      { title: 'Everything tried', blocks: [tableOf('Every configuration tried', FIELDS, tried)] },
    ],
  };
}
