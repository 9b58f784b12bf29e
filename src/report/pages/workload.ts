// What the workload was, and how its files were read.

import type { HotKey } from '../../analysis/inspect.ts';
import type { PageData } from '../../analysis/page-data/page-data.ts';
import type { TraceProfile } from '../../analysis/page-data/trace-profile.ts';
import { formatCount, formatDuration, formatNumber, formatPercent } from '../../base/format.ts';
import { counted, quote } from '../../base/text.ts';
import { TrafficModel } from '../../model/traffic-model.ts';
import type { FileReading } from '../../trace/trace.ts';
import { countUpdates } from '../../workload/describe.ts';
import type { Traffic } from '../../workload/traffic.ts';
import type { WorkloadSummary } from '../../workload/workload.ts';
import type { Block, Section } from '../page.ts';
import { type Field, tableOf } from './rows.ts';

const LONGEST_KEY = 300;
const HOT_RANKS = 10;

type Part = string | false | null | undefined;

/** Labelled lines, each of the parts that apply. A line with none is left out. */
function facts(...lines: (readonly [label: string, ...parts: Part[]])[]): Block {
  const joined = lines.map(([label, ...parts]) => [label, parts.filter(Boolean).join(', ')] as const);
  return { kind: 'facts', facts: joined.filter(([, text]) => text !== '') };
}

function summaryFacts(workload: WorkloadSummary, trace: TraceProfile | undefined): Block {
  const {
    requests,
    keys,
    duration,
    updates,
    observedHitRatio,
    meanOriginTime,
    updateInterval,
    catalogUpdates,
    zipfShift,
  } = workload;
  const zipf = workload.zipf ?? trace?.zipf ?? null;
  const changes = [
    !!updates && `${countUpdates(workload)} in the trace`,
    updateInterval && `${updateInterval} for each key`,
    catalogUpdates && 'as the catalog says',
  ];
  return facts(
    [
      'Source',
      workload.source === 'trace' ? 'a trace' : 'synthetic',
      workload.catalog,
      !trace && `seed ${workload.seed}`,
    ],
    ['Requests', formatCount(requests), !!duration && `${formatNumber(requests / duration)} a second`],
    [
      'Time span',
      duration === null ? 'unknown' : formatDuration(duration),
      trace?.start && `from ${trace.start.slice(0, 19).replace('T', ' ')} UTC`,
    ],
    ['Keys', formatCount(keys) + (trace ? ` (${formatPercent(trace.seenOnceRatio)} requested only once)` : '')],
    [
      'Popularity',
      zipf !== null && `${trace ? 'nearest ' : ''}Zipf exponent ${formatNumber(zipf)}`,
      !!zipfShift && `shift ${zipfShift}`,
    ],
    ['Updates', ...changes, !changes.some(Boolean) && 'unknown'],
    [
      'Not shared',
      ...(trace?.unshareable ?? []).map(({ requests, description }) => `${formatCount(requests)} ${description}`),
    ],
    ['Logged cache', observedHitRatio !== undefined && `${formatPercent(observedHitRatio)} hits`],
    ['Origin', meanOriginTime !== undefined && `${formatDuration(meanOriginTime)} on average`],
    [
      'Automated',
      ...(trace?.automated ?? []).map(({ kind, name, requests }) => `${kind} ${name} (${formatCount(requests)})`),
    ],
    [
      'Left out',
      !!trace?.fills && `${counted(trace.fills, 'write')} that only filled the cache`,
      !!trace?.filtered && `${formatCount(trace.filtered)} by --key-prefix`,
    ],
  );
}

function fileFacts(reading: FileReading): Block {
  const { records, ignored, skipped, disordered } = reading;
  return facts(
    ['File', reading.file === '-' ? 'standard input' : reading.file],
    ['Format', reading.format, ...(reading.wrappers ?? []).map((name) => `in ${name}`), reading.compression],
    ['Columns', ...Object.entries(reading.columns).map(([role, name]) => `${role} from ${quote(name)}`)],
    [
      'Times',
      reading.timeFormat ?? 'none',
      reading.newestFirst && 'newest first',
      disordered > 0 && `${formatCount(disordered)} out of order`,
    ],
    [
      'Read',
      counted(records, 'record'),
      ignored > 0 && `${formatCount(ignored)} neither a request nor an update`,
      `${formatCount(skipped)} skipped`,
    ],
    ...reading.firstSkipped.map(({ line, reason, text }) => [`Line ${line}`, `${reason}: ${quote(text)}`] as const),
  );
}

const HOT_FIELDS: readonly Field<Partial<HotKey>>[] = [
  {
    title: 'Key',
    wraps: true,
    cell: ({ key = '' }) => (key.length > LONGEST_KEY ? `${key.slice(0, LONGEST_KEY)}…` : key),
  },
  { title: 'Requests', unit: 'count', cell: ({ requests }) => requests },
  { title: 'Share', unit: 'ratio', cell: ({ share }) => share },
  { title: 'Updates', unit: 'count', cell: ({ updates }) => updates },
];

function hottestRanks(traffic: Traffic): Partial<HotKey>[] {
  const { popularity, rate } = traffic;
  if (popularity.kind === 'catalog') {
    return popularity.classes.slice(0, HOT_RANKS).map((keyClass) => {
      const key = keyClass.keys === 1 ? keyClass.name : `${keyClass.name} (each of ${formatCount(keyClass.keys)})`;
      return { key, share: keyClass.rate / rate };
    });
  }
  const { population } = new TrafficModel(traffic);
  return Array.from({ length: Math.min(HOT_RANKS, popularity.keys) }, (_, rank) => ({
    key: `rank ${rank + 1}`,
    share: (population.between(rank, rank + 1)[0]?.rate ?? 0) / rate,
  }));
}

export function workloadSection(workload: WorkloadSummary, { trace, traffic }: PageData): Section {
  // Added updates are drawn only where a request could notice them, so their counts would mislead.
  const ownUpdates = !!workload.updates && workload.updateInterval === undefined;
  const hottest =
    trace?.hottest.map(({ updates, ...key }) => (ownUpdates ? { ...key, updates } : key)) ??
    (traffic ? hottestRanks(traffic) : []);
  const files: Block[] = trace ? [{ kind: 'heading', text: 'How it was read' }, ...trace.files.map(fileFacts)] : [];
  const summary: Block[] = [{ kind: 'heading', text: 'Summary' }, summaryFacts(workload, trace), ...files];
  const keys: Block[] = [{ kind: 'heading', text: 'Hottest keys' }, tableOf('Hottest keys', HOT_FIELDS, hottest)];
  const columns = [summary, keys].map((blocks): Block => ({ kind: 'column', blocks }));
  return { title: 'Workload', blocks: [{ kind: 'row', blocks: columns }] };
}

export function warningBlocks(items: readonly string[]): Block[] {
  return items.length > 0 ? [{ kind: 'warnings', items }] : [];
}
