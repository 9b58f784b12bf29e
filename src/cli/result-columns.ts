import { formatBytes, formatCount, formatNumber, formatPercent } from '../base/format.ts';
import type { ReplayResult } from '../replay/result.ts';
import type { Result } from '../workload/results.ts';
import type { Column } from './table.ts';

const rate = (value: number | null): string | undefined => (value === null ? undefined : formatNumber(value));

function coalescedShare({ coalesced, requests = 1 }: Result & Partial<ReplayResult>): string | undefined {
  return coalesced === undefined ? undefined : formatPercent(coalesced / requests, 2);
}

export const CONFIGURATION_COLUMNS: readonly Column<Result>[] = [
  { title: 'policy', align: 'left', cell: ({ policy }) => policy },
  { title: 'size', cell: ({ size, sizeUnit }) => (sizeUnit === 'bytes' ? formatBytes(size) : formatCount(size)) },
  {
    title: 'freshness',
    align: 'left',
    cell: ({ freshness, renewed }) => (renewed === undefined ? freshness : `${freshness} (${formatCount(renewed)})`),
  },
];

/** Where nothing is known of updates, a stale ratio of 0 would mislead, so the column is left out. */
export function figureColumns(updatesKnown: boolean): Column<Result>[] {
  return [
    { title: 'hits', cell: ({ hitRatio }) => formatPercent(hitRatio, 2) },
    {
      title: 'byte hits',
      cell: (row) => (row.byteHitRatio === undefined ? undefined : formatPercent(row.byteHitRatio, 2)),
    },
    {
      title: 'value hits',
      cell: (row) => (row.valueHitRatio === undefined ? undefined : formatPercent(row.valueHitRatio, 2)),
    },
    { title: 'stale', cell: ({ staleRatio }) => (updatesKnown ? formatPercent(staleRatio, 2) : undefined) },
    { title: 'waits', cell: ({ waitRatio }) => formatPercent(waitRatio, 2) },
    { title: 'coalesced', cell: coalescedShare },
    { title: 'bodies/s', cell: ({ originLoad }) => rate(originLoad) },
    { title: 'signals/s', cell: ({ originSignals }) => rate(originSignals) },
  ];
}
