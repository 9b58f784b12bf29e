import type { Command } from 'commander';
import { type SimulatedResult, type SimulateOptions, simulate } from '../../analysis/simulate.ts';
import { describeWorkload, updatesKnown } from '../../workload/describe.ts';
import type { Report } from '../../workload/results.ts';
import { addConfigurationFlags, addSweepFlags, addWorkloadFlags } from '../flags.ts';
import { addHtmlFlag } from '../html-file.ts';
import { keyRecords, keyTable } from '../key-rows.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { withProgress } from '../progress.ts';
import { CONFIGURATION_COLUMNS, figureColumns } from '../result-columns.ts';
import { table } from '../table.ts';

function forPeople({ workload, results }: Report<SimulatedResult>): string[] {
  const stale = updatesKnown(workload);
  const keys = keyTable<SimulatedResult>(CONFIGURATION_COLUMNS, results, stale);
  const figures = table([...CONFIGURATION_COLUMNS, ...figureColumns(stale)], results);
  return [describeWorkload(workload), '', ...figures, ...(keys.length > 0 ? ['', ...keys] : [])];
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
    const printed = flags.csv ? { ...report, results: keyRecords(report.results) ?? report.results } : report;
    await emit(
      printed,
      flags,
      () => forPeople(report),
      (pages, ...seen) => pages.resultsPage('simulate', report, ...seen),
    );
  });
}
