import type { Command } from 'commander';
import {
  SIMULATE_OPTIONS,
  type SimulatedResult,
  type SimulateOptions,
  type SimulationReport,
  simulate,
  simulateForPage,
} from '../../analysis/simulate.ts';
import { formatPercent } from '../../base/format.ts';
import { SERVERS } from '../../server/servers.ts';
import { describeWorkload, updatesKnown } from '../../workload/describe.ts';
import { classRecords, classTable } from '../class-rows.ts';
import { addFlags, addTraceArgument } from '../flags.ts';
import { addHtmlFlag, analyse } from '../html-file.ts';
import { keyRecords, keyTable } from '../key-rows.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { withProgress } from '../progress.ts';
import { CONFIGURATION_COLUMNS, figureColumns } from '../result-columns.ts';
import { type Column, table } from '../table.ts';

function plannedLines({ planned, results }: SimulationReport): string[] {
  if (!planned) return [];
  const { hitRatio, staleRatio, hitRatioRange: range } = planned;
  const stale = staleRatio === null ? '' : ` and ${formatPercent(staleRatio, 2)} stale reads`;
  const expected = `On its own log, the plan had ${formatPercent(hitRatio)} hits${stale}.`;
  if (!range) return ['', expected];
  const [{ hitRatio: got }] = results;
  const place = got < range[0] ? 'below' : got > range[1] ? 'above' : 'within';
  const [low, high] = range.map((ratio) => formatPercent(ratio));
  return ['', expected, `These hits are ${place} the range that it gave, ${low} to ${high}.`];
}

function forPeople(report: SimulationReport): string[] {
  const { workload, results } = report;
  const stale = updatesKnown(workload);
  const { server } = results[0];
  const sized = server === undefined || SERVERS[server].sized;
  const configuration: Column<SimulatedResult>[] = [
    { title: 'for', align: 'left', cell: (row) => row.server },
    ...CONFIGURATION_COLUMNS.filter(({ title }) => sized || title === 'freshness'),
  ];
  const keys = keyTable<SimulatedResult>(configuration, results, stale);
  const figures = table([...configuration, ...figureColumns(stale)], results);
  return [
    describeWorkload(workload),
    '',
    ...figures,
    ...(keys.length > 0 ? ['', ...keys] : []),
    ...classTable<SimulatedResult>(configuration, results, stale),
    ...plannedLines(report),
  ];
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
    const { results } = report;
    const printed = flags.csv
      ? { ...report, results: keyRecords(results) ?? classRecords(results) ?? results }
      : report;
    await emit(
      printed,
      flags,
      () => forPeople(report),
      pageData && ((pages) => pages.resultsPage('simulate', report, pageData)),
    );
  });
}
