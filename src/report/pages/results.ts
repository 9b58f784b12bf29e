// The page of `simulate` and of `predict`.

import { BEST_CACHE_RULE, bestCache } from '../../analysis/best.ts';
import { KEY_AXES, type Series } from '../../analysis/chart.ts';
import type { PageData } from '../../analysis/page-data/page-data.ts';
import type { PredictedResult } from '../../analysis/predict/results.ts';
import type { SimulatedResult } from '../../analysis/simulate.ts';
import { formatCount, spellSize } from '../../base/format.ts';
import type { Recommendation } from '../../planner/answer.ts';
import { configCode, needsSentence } from '../../planner/wording.ts';
import { describeWorkload } from '../../workload/describe.ts';
import type { Report } from '../../workload/results.ts';
import type { Block, Page } from '../page.ts';
import { barsOf, chartSection, isLimit, renewedCharts, sizeCharts, tradeOffChart, ttlCharts } from './charts.ts';
import {
  CONFIGURATION_FIELDS,
  FIGURE_FIELDS,
  type Field,
  isNeverStale,
  kindOf,
  NAMING,
  namer,
  type Row,
  rowOf,
  SOURCE_FIELD,
  sizeOf,
  tableOf,
  tilesOf,
} from './rows.ts';
import { whatIfSection } from './what-if.ts';
import { warningBlocks, workloadSection } from './workload.ts';

const MOST_KEY_LINES = 12;

type ResultRow = Row & Pick<PredictedResult, 'check'> & Pick<SimulatedResult, 'keys'>;

const FIELDS: readonly Field<ResultRow>[] = [
  ...CONFIGURATION_FIELDS,
  ...FIGURE_FIELDS,
  { title: 'Replayed hits', unit: 'ratio', cell: ({ check }) => check?.hitRatio },
  SOURCE_FIELD,
];

function configBlocks(row: Row): Block[] {
  if (isLimit(row))
    return [{ kind: 'note', text: `${row.policy} is a limit: it needs knowledge that no real cache has.` }];
  const { policy, freshness, size, sizeUnit } = row;
  const needs: Recommendation['needs'][number][] = ['load'];
  if (sizeUnit === 'bytes') needs.push('sizeOf');
  if (isNeverStale(row)) needs.push(kindOf(row) === 'reactive' ? 'revalidate' : 'write');
  const config = { size: spellSize({ amount: size, unit: sizeUnit }), policy, freshness };
  const recommendation = { config, needs };
  return [
    { kind: 'code', text: configCode(recommendation) },
    { kind: 'note', text: needsSentence(recommendation) },
  ];
}

function keyCharts(rows: readonly ResultRow[]): Block[] {
  const nameOf = namer(rows, Object.values(NAMING));
  const series = rows.slice(0, MOST_KEY_LINES).flatMap((row): Series[] => {
    const points = row.keys?.map(({ rank, hitRatio }) => ({ x: rank, y: hitRatio }));
    return points ? [{ name: nameOf(row), method: row.method, points }] : [];
  });
  return series.length > 0 ? [{ kind: 'chart', title: 'Hits for each key', ...KEY_AXES, series }] : [];
}

/** The replays that `predict --check` made. */
function checksOf(rows: readonly ResultRow[]): Row[] {
  return rows.flatMap(({ check, ...row }) => {
    if (!check) return [];
    return [{ ...row, ...check, staleRatio: row.staleRatio === null ? null : check.staleRatio, method: 'replay' }];
  });
}

export function resultsPage(
  command: 'simulate' | 'predict',
  { workload, results, warnings }: Report<SimulatedResult | PredictedResult>,
  pageData: PageData,
): Page {
  const { instances } = pageData;
  const rows: ResultRow[] = results.map((result) => rowOf(result, workload));
  const best = rows[bestCache(rows.map((row) => ({ ...row, isLimit: isLimit(row), neverStale: isNeverStale(row) })))];
  const isOurs = best.server === undefined;
  const several = rows.length > 1;
  const leader = several ? { row: best, label: 'best' } : undefined;
  const cache =
    best.server === 'cdn' ? 'a CDN' : `${[best.server, best.policy].filter(Boolean).join("'s ")} with ${sizeOf(best)}`;
  const named = `${cache} and ${best.freshness}`;
  const rule = `${BEST_CACHE_RULE} "unstale plan" searches for a goal of your own.`;
  const stressed = several && !isLimit(best) ? [rows.indexOf(best)] : [];
  const drawn = [...rows, ...checksOf(rows)];
  const charts = [
    ...sizeCharts(drawn, leader),
    ...tradeOffChart(rows, leader),
    ...ttlCharts(drawn, leader),
    ...renewedCharts(drawn, leader),
    ...keyCharts(rows),
  ];
  const bars = barsOf(rows, ['hitRatio', 'staleRatio', 'originLoad']);
  return {
    command,
    subject: describeWorkload(workload),
    headline: several
      ? `Of these ${formatCount(rows.length)} caches, the best is ${named}.`
      : `What to expect of ${named}.`,
    opening: [
      ...(isOurs ? configBlocks(best) : []),
      tilesOf(best),
      ...(several ? [{ kind: 'note', text: rule } as const] : []),
      ...warningBlocks(warnings),
    ],
    sections: [
      ...(bars.length > 0 ? [{ title: 'Side by side', blocks: bars }] : []),
      ...chartSection('Trade-offs', charts),
      { title: 'Results', blocks: [{ ...tableOf('Results', FIELDS, rows), stressed }] },
      ...(isOurs ? whatIfSection({ workload, pageData, leader: best, rows: drawn, instances }) : []),
      workloadSection(workload, pageData),
    ],
  };
}
