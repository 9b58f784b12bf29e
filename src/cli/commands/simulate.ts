import type { Command } from 'commander';
import { type SimulateOptions, simulate } from '../../plan/simulate.ts';
import { describeWorkload, updatesKnown } from '../../workload/describe.ts';
import { addConfigurationFlags, addSweepFlags, addWorkloadFlags } from '../flags.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { withProgress } from '../progress.ts';
import { CONFIGURATION_COLUMNS, figureColumns } from '../result-columns.ts';
import { table } from '../table.ts';

export function define(command: Command): void {
  command.description('Replays a workload through every combination of policy, size and freshness.');
  addConfigurationFlags(command);
  addWorkloadFlags(command);
  addSweepFlags(command);
  addOutputFlags(command);
  command.action(async (trace: string[], flags: SimulateOptions & OutputFlags) => {
    const report = await withProgress((onProgress) => simulate({ ...flags, trace, onProgress }));
    const columns = [...CONFIGURATION_COLUMNS, ...figureColumns(updatesKnown(report.workload))];
    await emit(report, flags, () => [describeWorkload(report.workload), '', ...table(columns, report.results)]);
  });
}
