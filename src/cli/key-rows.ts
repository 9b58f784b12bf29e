// What `--per-key` prints, for `simulate` and `predict` alike.

import type { KeyResult } from '../analysis/per-key.ts';
import { formatCount, formatPercent } from '../base/format.ts';
import type { Result } from '../workload/results.ts';
import { type Column, table } from './table.ts';

type KeyFigures = KeyResult & { readonly validity?: number };
type KeyedResult = Result & { readonly keys?: readonly KeyFigures[] };

/** No lines where no result has keys. */
export function keyTable<Row extends KeyedResult>(
  naming: readonly Column<Row>[],
  results: readonly Row[],
  updatesKnown: boolean,
): string[] {
  const ifUpdated = (ratio?: number): string | undefined =>
    updatesKnown && ratio !== undefined ? formatPercent(ratio, 2) : undefined;
  const columns: Column<Row & KeyFigures>[] = [
    ...naming,
    { title: 'rank', cell: ({ rank }) => formatCount(rank) },
    { title: 'requests', cell: ({ requestShare }) => formatPercent(requestShare, 3) },
    { title: 'hits', cell: ({ hitRatio }) => formatPercent(hitRatio, 2) },
    { title: 'stale', cell: ({ staleRatio }) => ifUpdated(staleRatio) },
    { title: 'validity', cell: ({ validity }) => ifUpdated(validity) },
  ];
  const rows = results.flatMap((result) => (result.keys ?? []).map((key) => ({ ...result, ...key })));
  return table(columns, rows);
}

/** CSV has no nesting, so each key is a row. Undefined where no result has keys. */
export function keyRecords(results: readonly KeyedResult[]): object[] | undefined {
  const records = results.flatMap(({ policy, size, sizeUnit, freshness, keys = [] }) =>
    keys.map((key) => ({ policy, size, sizeUnit, freshness, ...key })),
  );
  return records.length > 0 ? records : undefined;
}
