import { type Command, Option } from 'commander';
import { type HotKey, INSPECT_OPTIONS, type Inspection, type InspectOptions, inspect } from '../../analysis/inspect.ts';
import { formatBytes, formatCount, formatDuration, formatNumber, formatPercent } from '../../base/format.ts';
import { counted, printable, quote } from '../../base/text.ts';
import type { FileReading } from '../../trace/trace.ts';
import { exampleUrls } from '../../trace/warnings.ts';
import { countUpdates } from '../../workload/describe.ts';
import { addFlags } from '../flags.ts';
import { csvLines, type OutputFlags, printJson, printLines, warn } from '../output.ts';
import { type Column, table } from '../table.ts';

const LABEL_WIDTH = 12;
const LONGEST_KEY = 100;

const HOT_COLUMNS: readonly Column<HotKey>[] = [
  { title: 'requests', cell: ({ requests }) => formatCount(requests) },
  { title: 'share', cell: ({ share }) => formatPercent(share, 2) },
  { title: 'updates', cell: ({ updates }) => formatCount(updates) },
  {
    title: 'hottest keys',
    align: 'left',
    cell: ({ key }) => (key.length > LONGEST_KEY ? `${key.slice(0, LONGEST_KEY)}…` : key),
  },
];

/** A labelled line of the parts that apply, or no line if none does. */
function fact(label: string, ...parts: (string | false | null)[]): string[] {
  const text = parts.filter(Boolean).join(', ');
  return text ? [`${label.padEnd(LABEL_WIDTH)}${printable(text)}`] : [];
}

function fileLines(reading: FileReading): string[] {
  const { records, ignored, skipped, disordered } = reading;
  const unit = reading.format === 'oracleGeneral' ? 'record' : 'line';
  return [
    ...fact('file', reading.file),
    ...fact('format', reading.format, ...(reading.wrappers ?? []).map((name) => `in ${name}`), reading.compression),
    ...fact('columns', ...Object.entries(reading.columns).map(([role, name]) => `${role}=${name}`)),
    ...fact(
      'times',
      reading.timeFormat ?? 'none',
      reading.newestFirst && 'newest first',
      disordered > 0 && `${formatCount(disordered)} out of order`,
    ),
    ...fact(
      'read',
      counted(records, unit),
      ignored > 0 && `${formatCount(ignored)} neither a request nor an update`,
      `${formatCount(skipped)} skipped`,
    ),
    ...reading.firstSkipped.flatMap(({ line, reason, text }) =>
      fact('skipped', `line ${line} ${reason}: ${quote(text)}`),
    ),
    '',
  ];
}

function trafficLines(report: Inspection): string[] {
  const { requests, keys, updates = 0, duration, observedHitRatio, meanOriginTime } = report.workload;
  const { start, zipf, meanSize, updateIntervals: intervals, changes, fills, filtered } = report;
  const ofRequests = (count: number): string => `${counted(count, 'request')} (${formatPercent(count / requests)})`;
  return [
    ...fact(
      'requests',
      formatCount(requests),
      !!duration && `${formatNumber(requests / duration)} a second`,
      meanSize !== null && `${formatBytes(meanSize)} on average`,
    ),
    ...fact(
      'updates',
      countUpdates(report.workload),
      updates > 0 && `to ${counted(report.updatedKeys, 'key')}`,
      changes > 0 && `${formatCount(changes)} seen as a change in size or version`,
    ),
    ...report.unshareable.flatMap((group) =>
      fact('not shared', `${ofRequests(group.requests)}: ${group.description}`).concat(fact('', exampleUrls(group))),
    ),
    ...fact(
      'its cache',
      observedHitRatio !== undefined && `hit ${formatPercent(observedHitRatio)} of these requests`,
      report.heldAtStart > 0 && `began with ${counted(report.heldAtStart, 'key')}`,
    ),
    ...fact('origin', meanOriginTime !== undefined && `${formatDuration(meanOriginTime)} on average`),
    ...report.automated.flatMap(({ kind, name, requests: count, example }) =>
      fact(kind, `${name} makes ${ofRequests(count)}`, `such as ${quote(example)}`),
    ),
    ...fact(
      'left out',
      fills > 0 && `${counted(fills, 'write')} that only filled the cache`,
      filtered > 0 && `${formatCount(filtered)} by --key-prefix`,
    ),
    ...fact(
      'keys',
      formatCount(keys),
      report.requestedKeys < keys && `${formatCount(report.requestedKeys)} requested`,
      `${formatPercent(report.seenOnceRatio)} of those only once`,
    ),
    ...fact(
      'time span',
      duration === null ? 'unknown: TTLs in seconds need --rate' : formatDuration(duration),
      start !== null && `from ${start}`,
    ),
    ...fact('popularity', zipf !== null && `Zipf exponent ${zipf.toFixed(2)}`),
    ...fact(
      'intervals',
      intervals && `median ${formatDuration(intervals.median)} between a key's updates`,
      intervals &&
        `mean ${formatDuration(intervals.mean)}, 80% from ${formatDuration(intervals.p10)} to ${formatDuration(intervals.p90)}`,
    ),
    ...fact('TTLs', report.hasTtls && 'in the trace: --freshness ttl-miss:given replays them'),
  ];
}

export function define(command: Command): void {
  command
    .description('Says what is in a trace, and how it was read.')
    .argument('<trace...>', 'log or trace files, or - for standard input');
  addFlags(command, INSPECT_OPTIONS)
    .optionsGroup('Output (default: a summary for people):')
    .addOption(new Option('--json', 'one JSON object').conflicts('csv'))
    .option('--csv', 'one row for each of the hottest keys');
  command.action(async (trace: string[], flags: InspectOptions & OutputFlags) => {
    const report = await inspect({ ...flags, trace });
    if (flags.json) printJson(report);
    else if (flags.csv) printLines(csvLines(report.hottest));
    else
      printLines([
        ...report.files.flatMap(fileLines),
        ...trafficLines(report),
        '',
        ...table(HOT_COLUMNS, report.hottest),
      ]);
    warn(report.warnings);
  });
}
