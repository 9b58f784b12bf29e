// Times one reader on one file, in a process of its own: run.js ours|baseline KIND FILE
import { parseOptions } from '../../src/base/options.ts';
import { openTrace } from '../../src/trace/open.ts';
import { TRACE_OPTIONS } from '../../src/trace/options.ts';
import { readRestartably } from '../../src/workload/workload.ts';
import { BASELINES, type Counts } from './baselines.ts';

export interface Measurement extends Counts {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakBytes: number;
}

async function readOurs(file: string): Promise<Counts> {
  const trace = await openTrace([file], parseOptions('read', TRACE_OPTIONS, {}));
  await readRestartably(trace, async () => {
    for await (const _ of trace.batches());
  });
  return trace.summary();
}

const [side, kind, file] = process.argv.slice(2);
const start = performance.now();
const before = process.cpuUsage();
const { requests, keys } = await (side === 'ours' ? readOurs : BASELINES[kind as keyof typeof BASELINES].read)(file);
const { user, system } = process.cpuUsage(before);
const seconds = (performance.now() - start) / 1000;
const peakBytes = process.resourceUsage().maxRSS * 1024;
console.log(
  JSON.stringify({ requests, keys, seconds, cpuSeconds: (user + system) / 1e6, peakBytes } satisfies Measurement),
);
