import type { Command } from 'commander';
import { formatCount, formatPercent } from '../../base/format.ts';
import type { KeyResult } from '../../plan/per-key.ts';
import type { Report, Result } from '../../plan/results.ts';
import { type SimulatedResult, type SimulateOptions, simulate } from '../../plan/simulate.ts';
import { describeWorkload, updatesKnown } from '../../workload/describe.ts';
import { addConfigurationFlags, addSweepFlags, addWorkloadFlags } from '../flags.ts';
import { addHtmlFlag } from '../html-file.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { withProgress } from '../progress.ts';
import { CONFIGURATION_COLUMNS, figureColumns } from '../result-columns.ts';
import { type Column, table } from '../table.ts';

function forPeople({ workload, results }: Report<SimulatedResult>): string[] {
  const stale = updatesKnown(workload);
  const keyRows = results.flatMap((result) => (result.keys ?? []).map((key) => ({ ...result, ...key })));
  const keyColumns: Column<Result & KeyResult>[] = [
    ...CONFIGURATION_COLUMNS,
    { title: 'rank', cell: ({ rank }) => formatCount(rank) },
    { title: 'requests', cell: ({ requestShare }) => formatPercent(requestShare, 3) },
    { title: 'hits', cell: ({ hitRatio }) => formatPercent(hitRatio, 2) },
    { title: 'stale', cell: ({ staleRatio }) => (stale ? formatPercent(staleRatio, 2) : undefined) },
  ];
  return [
    describeWorkload(workload),
    '',
    ...table([...CONFIGURATION_COLUMNS, ...figureColumns(stale)], results),
    ...(keyRows.length > 0 ? ['', ...table(keyColumns, keyRows)] : []),
  ];
}

/** CSV has no nesting, so with `--per-key` each key is a row. */
function flatRows(results: readonly SimulatedResult[]): object[] {
  return results.flatMap(({ keys, ...result }): object[] => {
    const { policy, size, sizeUnit, freshness } = result;
    return keys?.map((key) => ({ policy, size, sizeUnit, freshness, ...key })) ?? [result];
  });
}

export function define(command: Command): void {
  command.description('Replays a workload through every combination of policy, size and freshness.');
  addConfigurationFlags(command);
  addWorkloadFlags(command);
  addSweepFlags(command);
  addOutputFlags(command);
  addHtmlFlag(command);
  command.option('--per-key <count>', 'also the figures of this many of the most popular synthetic keys');
  command.action(async (trace: string[], flags: SimulateOptions & OutputFlags) => {
    const report = await withProgress((onProgress) => simulate({ ...flags, trace, onProgress }));
    const printed = flags.csv ? { ...report, results: flatRows(report.results) } : report;
    await emit(
      printed,
      flags,
      () => forPeople(report),
      (pages, ...seen) => pages.resultsPage('simulate', report, ...seen),
    );
  });
}
