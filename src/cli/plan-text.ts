import { formatPercent } from '../base/format.ts';
import type { Plan, Recommendation } from '../planner/answer.ts';
import type { RouteResult } from '../planner/routes/results.ts';
import {
  type Comparison,
  comparisons,
  configCode,
  figureNotes,
  freshnessName,
  isFutile,
  leaderOf,
  needsSentence,
  observedSentence,
  outcomeSentence,
  recommendationSentence,
  routeTtl,
  sizeSentence,
  stalenessNotes,
  vouchingSentence,
} from '../planner/wording.ts';
import { parsePolicy } from '../policy/catalog.ts';
import { describeWorkload } from '../workload/describe.ts';
import { curveChart } from './curve-chart.ts';
import { type Column, table } from './table.ts';
import { type Terminal, wrap } from './terminal.ts';

const percent = (ratio: number | null | undefined, decimals = 1): string | undefined =>
  typeof ratio === 'number' ? formatPercent(ratio, decimals) : undefined;

function comparisonColumns(plan: Plan): Column<Comparison>[] {
  // With no writes nothing has been tested for staleness, so no row shows a reassuring zero.
  const knowsStale = plan.baseline.staleRatio !== null;
  return [
    { title: '', align: 'left', cell: ({ role }) => role },
    { title: 'policy', align: 'left', cell: ({ result }) => (plan.for === 'cdn' ? undefined : result.policy) },
    { title: 'freshness', align: 'left', cell: ({ result }) => freshnessName(plan, result.freshness) },
    { title: 'hits', cell: ({ result }) => percent(result.hitRatio) },
    { title: 'stale reads', cell: ({ result }) => (knowsStale ? percent(result.staleRatio, 2) : undefined) },
    { title: 'origin load', cell: ({ result }) => percent(result.originCost) },
    { title: 'byte hits', cell: ({ result }) => percent(result.byteHitRatio) },
    { title: 'value hits', cell: ({ result }) => percent(result.valueHitRatio) },
  ];
}

function routeNote({ basis, reason, gain = 0 }: RouteResult): string | undefined {
  return reason && gain >= 0.0005 ? `${reason}; +${formatPercent(gain)} if shared` : (reason ?? basis);
}

const ROUTE_COLUMNS: readonly Column<RouteResult>[] = [
  { title: 'route', align: 'left', cell: ({ pattern }) => pattern },
  { title: 'requests', cell: ({ share }) => percent(share) },
  { title: 'hits', cell: ({ cached, hitRatio }) => (cached ? percent(hitRatio) : undefined) },
  { title: 'TTL', cell: (route) => (route.cached ? routeTtl(route) : undefined) },
  { title: 'why', align: 'left', cell: routeNote },
];

/** A table if it fits, and otherwise a sentence for each row. The first `names` columns say which row it is. */
function fitted<Row>(columns: readonly Column<Row>[], rows: readonly Row[], names: number, width: number): string[] {
  const lines = table(columns, rows);
  if (lines.every((line) => line.length <= width)) return lines;
  return rows.flatMap((row) => {
    const cells = columns.map(({ title, align, cell }) => cell(row) && (align ? cell(row) : `${cell(row)} ${title}`));
    const [named, figures] = [cells.slice(0, names), cells.slice(names)].map((part) => part.filter(Boolean).join(', '));
    return wrap(`${named}: ${figures}`, width - 2).map((line, index) => (index === 0 ? line : `  ${line}`));
  });
}

function comparisonLines(plan: Plan, { width, bold }: Terminal): string[] {
  const { size } = leaderOf(plan);
  const limits = plan.results.filter(
    (result) => plan.for === 'node' && result.size === size && parsePolicy(result.policy).isLimit,
  );
  const rows = [...comparisons(plan), ...limits.map((result) => ({ role: 'limit', result }))];
  if (rows.length === 1) return wrap(stalenessNotes(plan).join(' '), width).filter(Boolean);
  const lines = fitted(comparisonColumns(plan), rows, 3, width);
  const stressed = lines.map((line) => (line.startsWith(rows[0].role) ? bold(line) : line));
  return ['', ...stressed, ...wrap(figureNotes(plan).join(' '), width)];
}

/** Where the table is too wide, each route's note goes under it. */
function routeTable(routes: readonly RouteResult[], width: number): string[] {
  const fits = (lines: readonly string[]): boolean => lines.every((line) => line.length <= width);
  const [head, ...rows] = table(ROUTE_COLUMNS.slice(0, -1), routes);
  if (fits(table(ROUTE_COLUMNS, routes)) || !fits([head, ...rows])) return fitted(ROUTE_COLUMNS, routes, 1, width);
  const noteOf = (route: RouteResult): string[] => wrap(routeNote(route) ?? '', width - 2).filter(Boolean);
  return [head, ...rows.flatMap((row, index) => [row, ...noteOf(routes[index]).map((line) => `  ${line}`)])];
}

/** Those that are cached come first, and each kind by its share. */
function routeLines(leader: Recommendation, { width }: Terminal): string[] {
  const routes = (leader.routes ?? []).toSorted((a, b) => Number(b.cached) - Number(a.cached) || b.share - a.share);
  const vouching = vouchingSentence(leader);
  return ['', ...routeTable(routes, width), ...(vouching ? wrap(vouching, width) : [])];
}

export function planText(plan: Plan, terminal: Terminal): string[] {
  const paragraph = (text: string): string[] => wrap(text, terminal.width);
  const leader = leaderOf(plan);
  const verdict = [
    ...paragraph(describeWorkload(plan.workload)),
    '',
    ...(plan.shortfall === null ? [] : paragraph(plan.shortfall)),
    ...paragraph(recommendationSentence(plan)).map(terminal.bold),
  ];
  if (isFutile(plan)) return verdict;
  const opening = [...verdict, ...paragraph([outcomeSentence(plan), observedSentence(plan)].filter(Boolean).join(' '))];
  const size = sizeSentence(plan);
  const chart = leader.settings === undefined ? curveChart(plan.curves[0], leader, terminal) : [];
  const isHeadless = size.endsWith(':') && chart.length === 0;
  const sizes = plan.curves.length === 0 || isHeadless ? [] : ['', ...paragraph(size), ...chart];
  if (leader.settings === undefined) {
    return [
      ...opening,
      ...comparisonLines(plan, terminal),
      ...sizes,
      '',
      ...paragraph(configCode(leader)).map(terminal.accent),
      ...paragraph(needsSentence(leader)),
    ];
  }
  if (!leader.routes?.some(({ cached }) => cached)) return [...opening, ...routeLines(leader, terminal)];
  const settings = leader.settings.trimEnd().split('\n').map(terminal.accent);
  return [...opening, ...routeLines(leader, terminal), ...comparisonLines(plan, terminal), ...sizes, '', ...settings];
}
