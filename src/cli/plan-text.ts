import { formatNumber, formatPercent } from '../base/format.ts';
import type { Plan, PlanResult } from '../planner/answer.ts';
import {
  configCode,
  figureNotes,
  leaderOf,
  needsSentence,
  recommendationSentence,
  sizeSentence,
} from '../planner/wording.ts';
import { parsePolicy } from '../policy/catalog.ts';
import { describeWorkload } from '../workload/describe.ts';
import { curveChart } from './curve-chart.ts';
import { type Column, table } from './table.ts';
import { type Terminal, wrap } from './terminal.ts';

interface Row extends PlanResult {
  readonly role: string;
}

/** Trailing zeros keep a column's points in line. */
function rate(value: number | null): string | undefined {
  if (value === null) return undefined;
  return value > 0 && value < 99.95 ? value.toPrecision(3) : formatNumber(value);
}

/** A narrow window loses columns from the right. */
const COLUMNS: readonly Column<Row>[] = [
  { title: '', align: 'left', cell: ({ role }) => role },
  { title: 'policy', align: 'left', cell: ({ policy }) => policy },
  { title: 'freshness', align: 'left', cell: ({ freshness }) => freshness },
  { title: 'hits', cell: ({ hitRatio }) => formatPercent(hitRatio) },
  { title: 'stale', cell: ({ staleRatio }) => (staleRatio === null ? undefined : formatPercent(staleRatio, 2)) },
  { title: 'bodies/s', cell: ({ originLoad }) => rate(originLoad) },
  { title: 'score', cell: ({ score }) => score.toFixed(3) },
  { title: 'signals/s', cell: ({ originSignals }) => rate(originSignals) },
];
const ESSENTIAL_COLUMNS = 5;

function rowsOf(plan: Plan): Row[] {
  const leader = leaderOf(plan);
  const limits = plan.results.filter(({ policy, size }) => size === leader.size && parsePolicy(policy).isLimit);
  return [
    { ...leader, role: plan.recommended ? 'recommended' : 'closest' },
    { ...plan.baseline, role: 'usual' },
    ...(plan.ttlOnly ? [{ ...plan.ttlOnly, role: 'TTL only' }] : []),
    ...plan.runnersUp.map((result) => ({ ...result, role: 'runner-up' })),
    ...limits.map((result) => ({ ...result, role: 'limit' })),
  ];
}

function comparison(plan: Plan, { width, bold }: Terminal): string[] {
  const rows = rowsOf(plan);
  // With no writes nothing has been tested for staleness, so no row shows a reassuring zero.
  const columns = plan.baseline.staleRatio === null ? COLUMNS.filter(({ title }) => title !== 'stale') : COLUMNS;
  let lines = table(columns, rows);
  for (let count = columns.length; count >= ESSENTIAL_COLUMNS && lines[0].length > width; count--) {
    lines = table(columns.slice(0, count), rows);
  }
  if (lines[0].length <= width) return lines.map((line, index) => (index === 1 ? bold(line) : line));
  return rows.flatMap((row) => {
    const figures = columns.slice(3, 6).flatMap(({ title, cell }) => (cell(row) ? [`${cell(row)} ${title}`] : []));
    return wrap(`${row.role}: ${row.policy}, ${row.freshness}: ${figures.join(', ')}`, width);
  });
}

/** The plan on one screen. */
export function planText(plan: Plan, terminal: Terminal): string[] {
  const paragraph = (text: string): string[] => wrap(text, terminal.width);
  const leader = leaderOf(plan);
  return [
    ...paragraph(describeWorkload(plan.workload)),
    '',
    ...(plan.shortfall === null ? [] : paragraph(plan.shortfall)),
    ...paragraph(recommendationSentence(plan)).map(terminal.bold),
    '',
    ...comparison(plan, terminal),
    ...paragraph(figureNotes(plan).join(' ')),
    '',
    ...paragraph(sizeSentence(plan)),
    ...curveChart(plan.curves[0], leader, terminal),
    '',
    ...paragraph(configCode(leader)).map(terminal.accent),
    ...paragraph(needsSentence(leader)),
  ];
}
