import type { Command } from 'commander';
import { NETWORK_OPTIONS } from '../../analysis/network/options.ts';
import type { NodeResult, ReadFigures } from '../../analysis/network/results.ts';
import {
  type NetworkOptions,
  type NetworkReport,
  type NetworkResult,
  network,
  networkForPage,
} from '../../analysis/network.ts';
import { formatBytes, formatCount, formatDuration, formatNumber, formatPercent } from '../../base/format.ts';
import { counted, printable } from '../../base/text.ts';
import { describeWorkload, updatesKnown } from '../../workload/describe.ts';
import { classRecords, classTable } from '../class-rows.ts';
import { addFlags, addTraceArgument } from '../flags.ts';
import { addHtmlFlag, analyse } from '../html-file.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { CONFIGURATION_COLUMNS } from '../result-columns.ts';
import { type Column, table } from '../table.ts';

/** What runs when no flag says otherwise: Kan et al.'s experiment, in steady state. */
const SHOWCASE = {
  keys: '5000',
  rate: '220',
  updates: 'uniform:0s:60s',
  duration: '5m',
  size: '100',
  freshness: 'ttl-miss:30s,reactive,pior-paper:100,pior:auto',
};

interface Flags extends NetworkOptions, OutputFlags {
  readonly nodes?: boolean;
}

function shown(value: number | null | undefined, format: (value: number) => string): string | undefined {
  return value === null || value === undefined ? undefined : format(value);
}

const percent = (ratio: number): string => formatPercent(ratio, 2);

function readColumns(updates: boolean): Column<ReadFigures>[] {
  const columns: Column<ReadFigures>[] = [
    { title: 'hits', cell: ({ hitRatio, requests }) => (requests > 0 ? percent(hitRatio) : undefined) },
    { title: 'per lookup', cell: ({ lookupHitRatio }) => percent(lookupHitRatio) },
    { title: 'latency', cell: ({ meanLatency, requests }) => (requests > 0 ? formatDuration(meanLatency) : undefined) },
    { title: 'hops', cell: ({ meanHops, requests }) => (requests > 0 ? meanHops.toFixed(2) : undefined) },
    { title: 'failed', cell: ({ failedRequests }) => shown(failedRequests || null, formatCount) },
    { title: 'stale', cell: ({ staleRatio }) => percent(staleRatio) },
    { title: 'stalest', cell: ({ maxStaleness }) => formatDuration(maxStaleness) },
    { title: 'violations', cell: ({ violations }) => formatCount(violations) },
  ];
  return updates ? columns : columns.slice(0, -3);
}

const NAMING_COLUMNS: readonly Column<NetworkResult>[] = [
  { title: 'placement', align: 'left', cell: ({ placement }) => placement },
  ...CONFIGURATION_COLUMNS,
];

const ESTIMATE_COLUMN: Column<NetworkResult> = {
  title: 'estimated hits',
  cell: (row) => shown(row.estimatedHitRatio, percent),
};

const LOAD_COLUMNS: readonly Column<NetworkResult>[] = [
  { title: 'bodies/s', cell: ({ originLoad }) => shown(originLoad, formatNumber) },
  { title: 'signals/s', cell: ({ originSignals }) => shown(originSignals, formatNumber) },
  { title: 'bytes/s', cell: ({ originBytes }) => shown(originBytes, formatBytes) },
  { title: 'extra packets', cell: ({ extraPacketShare }) => percent(extraPacketShare) },
  { title: 'extra bytes', cell: ({ extraByteShare }) => percent(extraByteShare) },
  { title: 'signals in/s', cell: ({ originSignalsReceived }) => shown(originSignalsReceived || null, formatNumber) },
];

function nodeTable(result: NetworkResult, updates: boolean): string[] {
  const columns: Column<NodeResult>[] = [
    { title: 'router', align: 'left', cell: ({ name }) => name },
    { title: 'tier', cell: ({ tier, policy }) => (policy === undefined ? undefined : String(tier)) },
    { title: 'requests', cell: ({ requests }) => formatCount(requests) },
    ...readColumns(updates),
    { title: 'forwarded/s', cell: ({ forwardedRate }) => shown(forwardedRate, formatNumber) },
    { title: 'estimated', cell: ({ estimatedForwardedRate }) => shown(estimatedForwardedRate, formatNumber) },
  ];
  return ['', printable(NAMING_COLUMNS.map(({ cell }) => cell(result)).join(', ')), ...table(columns, result.nodes)];
}

/** Where routers differ, a row for each kind of router in each tier. */
function tierTable(results: readonly NetworkResult[]): string[] {
  const rows = results.flatMap((result) => {
    const kinds = new Map<string, NetworkResult & { readonly tier: number; routers: number }>();
    for (const node of result.nodes.filter(({ policy }) => policy !== undefined)) {
      const kind = JSON.stringify([node.tier, node.policy, node.size, node.sizeUnit]);
      const { routers = 0, lookups = 0, lookupHits = 0 } = kinds.get(kind) ?? {};
      const sums = { routers: routers + 1, lookups: lookups + node.lookups, lookupHits: lookupHits + node.lookupHits };
      kinds.set(kind, { ...result, ...node, ...sums });
    }
    return [...kinds.values()].sort((a, b) => a.tier - b.tier);
  });
  const columns: Column<(typeof rows)[number]>[] = [
    { title: 'tier', cell: ({ tier }) => String(tier) },
    { title: 'routers', cell: ({ routers }) => formatCount(routers) },
    ...NAMING_COLUMNS,
    { title: 'lookups', cell: ({ lookups }) => formatCount(lookups) },
    { title: 'per lookup', cell: ({ lookups, lookupHits }) => percent(lookupHits / Math.max(1, lookups)) },
  ];
  return rows.length > 0 ? ['', 'What each tier runs', ...table(columns, rows)] : [];
}

function forPeople({ workload, topology, results }: NetworkReport, nodes: boolean): string[] {
  const { name, routers, links, origins } = topology;
  const updates = updatesKnown(workload);
  const counts = Object.entries({ router: routers, link: links, origin: origins }).map(([noun, count]) =>
    counted(count, noun),
  );
  return [
    describeWorkload(workload),
    `${printable(name)}: ${counts.join(', ')}`,
    '',
    'What clients get',
    ...table([...NAMING_COLUMNS, ...readColumns(updates), ESTIMATE_COLUMN], results),
    '',
    'What origins send',
    ...table([...NAMING_COLUMNS, ...LOAD_COLUMNS], results),
    ...tierTable(results),
    ...classTable(NAMING_COLUMNS, results, updates),
    ...(nodes ? results.flatMap((result) => nodeTable(result, updates)) : []),
  ];
}

function nodeRows({ results }: NetworkReport): object[] {
  return results.flatMap(({ placement, policy, size, sizeUnit, freshness, nodes }) =>
    nodes.map((node) => ({ placement, policy, size, sizeUnit, freshness, ...node })),
  );
}

export function define(command: Command): void {
  command.description(
    "Simulates caches in a topology, packet by packet. With no flags, it runs the PIOR paper's comparison.",
  );
  addFlags(addTraceArgument(command), NETWORK_OPTIONS);
  addOutputFlags(command);
  addHtmlFlag(command);
  command.option('--nodes', 'a row for each router (JSON always has them)');
  command.action(async (trace: string[], flags: Flags) => {
    const { json, csv, html, nodes = false, ...options } = flags;
    const showcase = trace.length === 0 && Object.keys(options).length === 0;
    const { report, pageData } = await analyse(network, networkForPage, {
      ...(showcase ? SHOWCASE : options),
      trace,
      html,
    });
    const typed = Object.entries(SHOWCASE).map(([flag, value]) => `--${flag} ${value}`);
    const footer = showcase ? ['', `To vary this: unstale network ${typed.join(' ')}`] : [];
    const rows = csv && (nodes ? nodeRows(report) : classRecords(report.results));
    const printed = rows ? { ...report, results: rows } : report;
    await emit(
      printed,
      flags,
      () => [...forPeople(report, nodes), ...footer],
      pageData && ((pages) => pages.networkPage(report, pageData)),
    );
  });
}
