// What `--by-class` prints, for `simulate` and `network` alike.
import type { ClassResult } from '../analysis/by-class.ts';
import { formatCount, formatPercent } from '../base/format.ts';
import type { Result } from '../workload/results.ts';
import { type Column, table } from './table.ts';

type ClassedResult = Result & { readonly placement?: string; readonly classes?: readonly ClassResult[] };

/** After a blank line, or no lines where no result has classes. */
export function classTable<Row extends ClassedResult>(
  naming: readonly Column<Row>[],
  results: readonly Row[],
  updatesKnown: boolean,
): string[] {
  const columns: Column<Row & { readonly part: ClassResult }>[] = [
    ...naming,
    { title: 'class', align: 'left', cell: ({ part }) => part.name },
    { title: 'keys', cell: ({ part }) => formatCount(part.keys) },
    { title: 'requests', cell: ({ part }) => formatPercent(part.requestShare, 2) },
    { title: 'hits', cell: ({ part }) => formatPercent(part.hitRatio, 2) },
    { title: 'stale', cell: ({ part }) => (updatesKnown ? formatPercent(part.staleRatio, 2) : undefined) },
  ];
  const rows = results.flatMap((result) => (result.classes ?? []).map((part) => ({ ...result, part })));
  return rows.length > 0 ? ['', ...table(columns, rows)] : [];
}

/** CSV has no nesting, so each class is a row. Undefined where no result has classes. */
export function classRecords(results: readonly ClassedResult[]): object[] | undefined {
  const records = results.flatMap(({ placement, policy, size, sizeUnit, freshness, classes = [] }) =>
    classes.map((part) => ({ ...(placement && { placement }), policy, size, sizeUnit, freshness, ...part })),
  );
  return records.length > 0 ? records : undefined;
}
