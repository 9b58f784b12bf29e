import { BEST_NETWORK_RULE, bestNetwork } from '../../analysis/best.ts';
import { formatValue, MEASURES } from '../../analysis/chart.ts';
import type { NetworkReport, NetworkResult } from '../../analysis/network.ts';
import type { PageData } from '../../analysis/page-data/page-data.ts';
import { formatCount, spellSize } from '../../base/format.ts';
import { counted } from '../../base/text.ts';
import { describeWorkload } from '../../workload/describe.ts';
import { placeNodes } from '../layout.ts';
import type { Block, Page } from '../page.ts';
import { barsOf, chartSection, isLimit, sizeCharts, tradeOffChart, ttlCharts } from './charts.ts';
import {
  CONFIGURATION_FIELDS,
  FIGURE_FIELDS,
  type Field,
  NAMING,
  namer,
  type Row,
  rowOf,
  sizeOf,
  tableOf,
  tilesOf,
} from './rows.ts';
import { whatIfSection } from './what-if.ts';
import { warningBlocks, workloadSection } from './workload.ts';

const MOST_MAPPED = 50;

type NetworkRow = Omit<NetworkResult, keyof Row> & Row;

const ifUpdated = (row: NetworkRow, value: number): number | null => (row.staleRatio === null ? null : value);

const VIOLATION = 'A violation is a read that got an old version after the origin had acknowledged the update.';

const [HITS, ...OTHER_FIGURES] = FIGURE_FIELDS;

const FIELDS: readonly Field<NetworkRow>[] = [
  HITS,
  { title: 'Violations', unit: 'count', cell: (row) => ifUpdated(row, row.violations) },
  ...OTHER_FIGURES,
  { title: 'Per lookup', unit: 'ratio', cell: (row) => row.lookupHitRatio },
  { title: 'Latency', unit: 'seconds', cell: (row) => row.meanLatency },
  { title: 'Stalest', unit: 'seconds', cell: (row) => ifUpdated(row, row.maxStaleness) },
  { title: 'Failed', unit: 'count', cell: (row) => row.failedRequests || null },
];

/** Violations stand next to hits, since hits are easily bought with them. */
function openingTiles(row: NetworkRow): Block {
  const block = tilesOf(row) as Extract<Block, { kind: 'tiles' }>;
  const { violations, requests, staleRatio } = row;
  const figures =
    staleRatio === null
      ? { value: 'unknown' }
      : { value: formatCount(violations), detail: `of ${counted(requests, 'read')}` };
  return { ...block, tiles: block.tiles.toSpliced(1, 0, { label: 'Violations', ...figures }) };
}

/** The charts of hits against size, with violations in place of hits. */
function violationCharts(rows: readonly NetworkRow[]): Block[] {
  if (rows.every(({ violations }) => violations === 0)) return [];
  const charts = sizeCharts(rows.map((row) => ({ ...row, hitRatio: row.violations })));
  return charts.map((chart) => ({ ...chart, title: 'Violations against size', y: MEASURES.violations }));
}

function mapOf({ topology: { edges } }: NetworkReport, rows: readonly NetworkRow[], best: NetworkRow): Block {
  const nameOf = namer(rows, Object.values(NAMING));
  const hosts = new Set(best.origins.flatMap(({ behind }) => behind));
  const places = placeNodes(best.nodes.length, edges);
  const routers = best.nodes.map(({ name }, index) => ({ name, ...places[index], origin: hosts.has(name) }));
  const runs = [best, ...rows.filter((row) => row !== best)].slice(0, MOST_MAPPED).map((row) => ({
    name: nameOf(row),
    hitRatios: row.nodes.map(({ lookupHitRatio }) => Number(lookupHitRatio.toPrecision(4))),
  }));
  return { kind: 'map', routers, edges, runs };
}

export function networkPage(report: NetworkReport, pageData: PageData): Page {
  const { workload, topology, results, warnings } = report;
  const rows: NetworkRow[] = results.map((result) => ({ ...result, ...rowOf(result, workload) }));
  const best = rows[bestNetwork(rows.map((row) => ({ ...row, isLimit: isLimit(row) })))];
  const { placement, policy, freshness } = best;
  const several = rows.length > 1;
  const leader = several ? { row: best, label: 'best' } : undefined;
  const named = `${policy} with ${sizeOf(best)}, placement ${placement} and freshness ${freshness}`;
  const size = spellSize({ amount: best.size, unit: best.sizeUnit });
  const stressed = several && !isLimit(best) ? [rows.indexOf(best)] : [];
  const updated = best.staleRatio !== null;
  const outcome = updated
    ? ` It hits ${formatValue(best.hitRatio, 'ratio')} of reads, with ${best.violations === 0 ? 'no violations' : counted(best.violations, 'violation')}.`
    : '';
  const shape = [
    counted(topology.routers, 'router'),
    counted(topology.links, 'link'),
    counted(topology.origins, 'origin'),
  ];
  // The table is wide, and the headline has what all the rows share.
  const naming = CONFIGURATION_FIELDS.filter(
    ({ cell }) => new Set(rows.map((row) => JSON.stringify(cell(row)))).size > 1,
  );
  const bars = barsOf(rows, [
    'hitRatio',
    ...(updated ? (['violations'] as const) : []),
    'staleRatio',
    'meanLatency',
    'originBytes',
  ]);
  const instances = best.nodes.filter(({ requests }) => requests > 0).length;
  // A network draws a trace's added updates itself, so the fitted workload lacks them.
  const fitsWhole = workload.source === 'synthetic' || workload.updateInterval === undefined;
  const note = `They are for ${counted(instances, 'cache')} sharing the clients, with no other router behind them.`;
  return {
    command: 'network',
    subject: `${topology.name}: ${shape.join(', ')}. ${describeWorkload(workload)}`,
    headline: several
      ? `Of these ${formatCount(rows.length)} networks, the best runs ${named}.${outcome}`
      : `What to expect of ${named}.${outcome}`,
    opening: [
      { kind: 'code', text: `--placement ${placement} --policy ${policy} --size ${size} --freshness ${freshness}` },
      openingTiles(best),
      { kind: 'note', text: several ? `${VIOLATION} ${BEST_NETWORK_RULE}` : VIOLATION },
      ...warningBlocks(warnings),
    ],
    sections: [
      { title: 'Topology', blocks: [{ kind: 'row', blocks: [mapOf(report, rows, best), ...bars] }] },
      ...chartSection('Trade-offs', [
        ...sizeCharts(rows, leader),
        ...violationCharts(rows),
        ...tradeOffChart(rows, leader),
        ...ttlCharts(rows, leader),
      ]),
      {
        title: 'Results',
        blocks: [{ ...tableOf('Results', [...naming, ...FIELDS], rows), stressed }],
      },
      ...(fitsWhole ? whatIfSection({ workload, pageData, leader: best, rows: [], instances, note }) : []),
      workloadSection(workload, pageData),
    ],
  };
}
