import type { Command } from 'commander';
import {
  SIMULATE_OPTIONS,
  type SimulatedResult,
  type SimulateOptions,
  simulate,
  simulateForPage,
} from '../../analysis/simulate.ts';
import { SERVERS } from '../../server/servers.ts';
import { describeWorkload, updatesKnown } from '../../workload/describe.ts';
import type { Report } from '../../workload/results.ts';
import { addFlags, addTraceArgument } from '../flags.ts';
import { addHtmlFlag, analyse } from '../html-file.ts';
import { keyRecords, keyTable } from '../key-rows.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { withProgress } from '../progress.ts';
import { CONFIGURATION_COLUMNS, figureColumns } from '../result-columns.ts';
import { type Column, table } from '../table.ts';

function forPeople({ workload, results }: Report<SimulatedResult>): string[] {
  const stale = updatesKnown(workload);
  const { server } = results[0];
  const sized = server === undefined || SERVERS[server].sized;
  const configuration: Column<SimulatedResult>[] = [
    { title: 'for', align: 'left', cell: (row) => row.server },
    ...CONFIGURATION_COLUMNS.filter(({ title }) => sized || title === 'freshness'),
  ];
  const keys = keyTable<SimulatedResult>(configuration, results, stale);
  const figures = table([...configuration, ...figureColumns(stale)], results);
  return [describeWorkload(workload), '', ...figures, ...(keys.length > 0 ? ['', ...keys] : [])];
}

export function define(command: Command): void {
  command.description('Replays a workload through every combination of policy, size and freshness.');
  addFlags(addTraceArgument(command), SIMULATE_OPTIONS);
  addOutputFlags(command);
  addHtmlFlag(command);
  command.action(async (trace: string[], flags: SimulateOptions & OutputFlags) => {
    const { report, pageData } = await withProgress((onProgress) =>
      analyse(simulate, simulateForPage, { ...flags, trace, onProgress }),
    );
    const printed = flags.csv ? { ...report, results: keyRecords(report.results) ?? report.results } : report;
    await emit(
      printed,
      flags,
      () => forPeople(report),
      pageData && ((pages) => pages.resultsPage('simulate', report, pageData)),
    );
  });
}
