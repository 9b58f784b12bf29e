// The results of every command in one shape, and the table of them.

import { formatValue, type Method, type Unit } from '../../analysis/chart.ts';
import { formatSize, spellTtl } from '../../base/format.ts';
import { hasTtl, parseFreshness } from '../../freshness/spec.ts';
import { DEFAULT_SIGNAL_COST } from '../../planner/goal.ts';
import type { ReplayResult } from '../../replay/result.ts';
import { updatesKnown } from '../../workload/describe.ts';
import type { Result } from '../../workload/results.ts';
import type { WorkloadSummary } from '../../workload/workload.ts';
import type { Block, Cell, Column, Tile } from '../page.ts';

export interface Row extends Omit<Result, 'staleRatio'> {
  /** Null where the workload says nothing of updates. */
  readonly staleRatio: number | null;
  /** Bodies, and signals at their cost, for each request. */
  readonly originCost: number;
  /** The share of requests that waited for a fetch already under way, where a replay counted them. */
  readonly coalescedRatio?: number;
  readonly method: Method;
  /** How the figures were found, in a word or two. */
  readonly source: string;
  readonly placement?: string;
  readonly server?: string;
}

type Counts = Pick<ReplayResult, 'requests' | 'pushes' | 'signals' | 'coalesced'>;

interface AnyResult extends Omit<Result, 'staleRatio'>, Partial<Counts> {
  readonly staleRatio: number | null;
  readonly originCost?: number;
  readonly method?: string;
  /** The seconds chosen for a TTL that was left as `auto`. */
  readonly ttl?: number | null;
}

const MODELLED = ['model', 'equations', 'fit'];

/** With the TTL or the count that was chosen in place of `auto`. */
function settledScheme({ freshness, renewed, ttl }: AnyResult): string {
  if (renewed !== undefined) return `renew-top:${renewed}`;
  if (ttl === undefined) return freshness;
  return ttl === null ? 'none' : `${freshness.split(':')[0]}:${spellTtl({ amount: ttl, unit: 'seconds' })}`;
}

function costOf(result: AnyResult, { requests, duration }: WorkloadSummary, signalCost: number): number {
  const { hitRatio, originLoad, originSignals, pushes = 0, signals = 0, coalesced = 0 } = result;
  if (result.requests === undefined && originLoad !== null && duration) {
    return ((originLoad + (originSignals ?? 0) * signalCost) * duration) / requests;
  }
  return 1 - hitRatio + (pushes - coalesced + signals * signalCost) / (result.requests ?? 1);
}

export function rowOf(result: AnyResult, workload: WorkloadSummary, signalCost = DEFAULT_SIGNAL_COST): Row {
  const { method = 'replay', coalesced, requests } = result;
  const freshness = settledScheme(result);
  return {
    ...result,
    freshness,
    staleRatio: updatesKnown(workload) ? result.staleRatio : null,
    originCost: result.originCost ?? costOf(result, workload, signalCost),
    coalescedRatio: coalesced !== undefined && requests ? coalesced / requests : undefined,
    method: MODELLED.includes(method) ? 'model' : 'replay',
    source: method.replaceAll('-', ' '),
  };
}

export function sizeOf({ size, sizeUnit }: Pick<Result, 'size' | 'sizeUnit'>): string {
  return formatSize({ amount: size, unit: sizeUnit });
}

/** A scheme's name without its argument. */
export function kindOf({ freshness }: Pick<Row, 'freshness'>): string {
  return freshness.split(':')[0].trim().toLowerCase();
}

export function ttlOf(row: Row): { amount: number; unit: string } | undefined {
  const spec = kindOf(row).startsWith('ttl') ? parseFreshness(row.freshness) : undefined;
  return spec && hasTtl(spec) && spec.ttl !== 'given' ? spec.ttl : undefined;
}

export function renewedOf(row: Row): number | undefined {
  const spec = kindOf(row) === 'renew-top' ? parseFreshness(row.freshness) : undefined;
  return spec?.scheme === 'renew-top' ? Number(spec.renewed) : undefined;
}

export function isNeverStale(row: Row): boolean {
  return ['reactive', 'remove', 'renew', 'renew-top'].some((name) => kindOf(row).split('+').includes(name));
}

/** Names rows by the fields in which they differ. */
export function namer(
  rows: readonly Row[],
  fields: readonly ((row: Row) => string | undefined)[],
): (row: Row) => string {
  const differing = fields.filter((field) => rows.some((row) => field(row) !== field(rows[0])));
  return (row) => (differing.length > 0 ? differing : fields.slice(-1)).map((field) => field(row)).join(', ');
}

export const NAMING = {
  placement: (row: Row): string | undefined => row.placement,
  policy: (row: Row): string => row.policy,
  size: sizeOf,
  freshness: (row: Row): string => row.freshness,
};

export interface Field<Item> extends Column {
  readonly cell: (item: Item) => Cell | undefined;
}

/** A table, less the columns that are empty in every row. */
export function tableOf<Item>(
  title: string,
  fields: readonly Field<Item>[],
  items: readonly Item[],
): Extract<Block, { kind: 'table' }> {
  const filled = fields.filter(({ cell }) => items.some((item) => (cell(item) ?? null) !== null));
  const rows = items.map((item) => filled.map(({ cell }) => cell(item) ?? null));
  return { kind: 'table', title, columns: filled.map(({ cell, ...column }) => column), rows };
}

export const CONFIGURATION_FIELDS: readonly Field<Row>[] = [
  { title: 'Placement', cell: NAMING.placement },
  { title: 'Policy', cell: NAMING.policy },
  { title: 'Freshness', cell: NAMING.freshness },
  {
    title: 'Size',
    unit: 'count',
    cell: (row) =>
      row.server === 'cdn' ? null : row.sizeUnit === 'bytes' ? { value: row.size, text: sizeOf(row) } : row.size,
  },
];

export const FIGURE_FIELDS: readonly Field<Row>[] = [
  { title: 'Hits', unit: 'ratio', cell: (row) => row.hitRatio },
  { title: 'Byte hits', unit: 'ratio', cell: (row) => row.byteHitRatio },
  { title: 'Value hits', unit: 'ratio', cell: (row) => row.valueHitRatio },
  { title: 'Stale', unit: 'ratio', cell: (row) => row.staleRatio },
  { title: 'Waits', unit: 'ratio', cell: (row) => row.waitRatio },
  { title: 'Coalesced', unit: 'ratio', cell: (row) => row.coalescedRatio },
  { title: 'Bodies/s', unit: 'number', cell: (row) => row.originLoad },
  { title: 'Signals/s', unit: 'number', cell: (row) => row.originSignals },
  { title: 'Origin cost', unit: 'number', cell: (row) => row.originCost },
];

export const SOURCE_FIELD: Field<Row> = { title: 'From', cell: (row) => row.source };

/** A result's main figures, each beside plain LRU's if that is given. */
export function tilesOf(row: Row, other?: Row): Block {
  const tile = (label: string, unit: Unit, figure: (row: Row) => number | null): Tile => {
    const [value, beside] = [figure(row), other ? figure(other) : null];
    if (value === null) return { label, value: 'unknown' };
    const detail = beside === null ? undefined : `plain LRU: ${formatValue(beside, unit)}`;
    return { label, value: formatValue(value, unit), detail };
  };
  const tiles = [
    tile('Hits', 'ratio', ({ hitRatio }) => hitRatio),
    tile('Stale reads', 'ratio', (each) => each.staleRatio ?? (isNeverStale(each) ? 0 : null)),
    tile('Waits for origin', 'ratio', ({ waitRatio }) => waitRatio),
    row.originLoad === null
      ? tile('Origin cost', 'number', ({ originCost }) => originCost)
      : tile('Origin load, a second', 'number', ({ originLoad }) => originLoad),
  ];
  return { kind: 'tiles', method: row.method, tiles };
}
