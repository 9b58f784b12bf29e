import type { Command } from 'commander';
import { PREDICT_OPTIONS, type PredictOptions } from '../../analysis/predict/options.ts';
import type { Check, PredictedResult, PredictReport } from '../../analysis/predict/results.ts';
import { predict, predictForPage } from '../../analysis/predict.ts';
import { formatCount, formatDuration, formatNumber, formatPercent } from '../../base/format.ts';
import { describeWorkload, updatesKnown } from '../../workload/describe.ts';
import { addFlags, addTraceArgument } from '../flags.ts';
import { addHtmlFlag, analyse } from '../html-file.ts';
import { keyRecords, keyTable } from '../key-rows.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { CONFIGURATION_COLUMNS, figureColumns } from '../result-columns.ts';
import { type Column, table } from '../table.ts';

const METHODS: Record<PredictedResult['method'], string | undefined> = {
  equations: undefined,
  'stack-distances': 'stack distances',
  'sampled-stack-distances': 'sampled distances',
  'periodic-count': 'Eq. 4',
  fit: 'fit',
  replay: 'replay',
  'sampled-replay': 'sampled replay',
  'offline-bound': 'offline bound',
};

const percent = (ratio: number): string => formatPercent(ratio, 2);

function formatError(error: number | null): string | undefined {
  return error === null ? undefined : `${error < -5e-5 ? '-' : '+'}${Math.abs(error * 100).toFixed(2)}%`;
}

function checkColumns(stale: boolean): Column<PredictedResult>[] {
  const column = (title: string, cell: (check: Check) => string | undefined): Column<PredictedResult> => ({
    title,
    cell: ({ check }) => check && cell(check),
  });
  const staleColumns = [
    column('replayed stale', ({ staleRatio }) => percent(staleRatio)),
    column('error', ({ staleError }) => formatError(staleError)),
  ];
  return [
    column('replayed hits', ({ hitRatio }) => percent(hitRatio)),
    column('error', ({ hitError }) => formatError(hitError)),
    ...(stale ? staleColumns : []),
    column('replayed bodies/s', ({ originLoad }) => (originLoad === null ? undefined : formatNumber(originLoad))),
    column('error', ({ loadError }) => formatError(loadError)),
  ];
}

function forPeople({ workload, results, model }: PredictReport): string[] {
  const stale = updatesKnown(workload);
  const configuration: Column<PredictedResult>[] = [
    ...CONFIGURATION_COLUMNS,
    { title: 'TTL', cell: ({ ttl }) => (ttl === null ? 'any' : ttl === undefined ? ttl : formatDuration(ttl)) },
  ];
  const figures: Column<PredictedResult>[] = [
    ...figureColumns(stale),
    {
      title: 'M_p0',
      cell: ({ saturatingRenewed: count }) =>
        model === 'paper' && typeof count === 'number' ? formatCount(count) : undefined,
    },
    { title: 'from', align: 'left', cell: ({ method }) => METHODS[method] },
  ];
  const checked = results.filter(({ check }) => check);
  const parts = [
    [describeWorkload(workload)],
    table([...configuration, ...figures], results),
    table([...configuration, ...checkColumns(stale)], checked),
    keyTable(configuration, results, stale),
  ];
  return parts.filter((lines) => lines.length > 0).flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}

/** CSV has no nesting, so a check's fields join its row. */
function flatRows(results: readonly PredictedResult[]): object[] {
  return results.map(({ check, ...row }) => {
    if (!check) return row;
    const { hitRatio, staleRatio, originLoad, ...errors } = check;
    return {
      ...row,
      replayedHitRatio: hitRatio,
      replayedStaleRatio: staleRatio,
      replayedOriginLoad: originLoad,
      ...errors,
    };
  });
}

export function define(command: Command): void {
  command.description(
    'Answers from equations what simulate answers from a replay. There are models of lru, fifo, random, static and lfu-perfect ' +
      'under every scheme, and --policy bound is the most that any policy can hit under a TTL. On a trace, a replay confirms ' +
      'each figure or takes its place.',
  );
  addFlags(addTraceArgument(command), PREDICT_OPTIONS);
  addOutputFlags(command);
  addHtmlFlag(command);
  command.action(async (trace: string[], flags: PredictOptions & OutputFlags) => {
    const { report, pageData } = await analyse(predict, predictForPage, { ...flags, trace });
    await emit(
      flags.csv ? { ...report, results: keyRecords(report.results) ?? flatRows(report.results) } : report,
      flags,
      () => forPeople(report),
      pageData && ((pages) => pages.resultsPage('predict', report, pageData)),
    );
  });
}
