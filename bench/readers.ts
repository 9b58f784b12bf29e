// `npm run bench -- readers [KIND...]` reads each format, and numbers its keys, beside the plain way to do that in Node.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'tsdown';
import { formatBytes, formatCount } from '../src/base/format.ts';
import { table } from '../src/cli/table.ts';
import { BASELINES } from './readers/baselines.ts';
import { FILE_KINDS, writeRequests } from './readers/files.ts';
import type { Measurement } from './readers/run.ts';

type Kind = keyof typeof FILE_KINDS;

const REQUESTS: Record<Kind, number> = {
  oracleGeneral: 5e6,
  csv: 5e6,
  keys: 5e6,
  combined: 2e6,
  jsonl: 1e6,
  redis: 2e6,
};

const kinds = (Object.keys(FILE_KINDS) as Kind[]).filter(
  (kind) => process.argv.length <= 2 || process.argv.includes(kind),
);
const folder = mkdtempSync(join(tmpdir(), 'unstale-bench-'));

function compare(kind: Kind): { kind: Kind; ours: Measurement; baseline: Measurement } {
  const file = join(folder, 'trace');
  writeRequests(file, FILE_KINDS[kind], REQUESTS[kind]);
  const [ours, baseline] = ['ours', 'baseline'].map(
    (side): Measurement =>
      JSON.parse(execFileSync(process.execPath, [join(folder, 'run.mjs'), side, kind, file], { encoding: 'utf8' })),
  );
  if (ours.requests !== baseline.requests || ours.keys !== baseline.keys)
    throw new Error(`The ${kind} readers disagree.`);
  return { kind, ours, baseline };
}

try {
  // Bundled as the package is, so that no loader's time or memory is counted.
  const entry = [join(import.meta.dirname, 'readers/run.ts')];
  await build({ config: false, entry, outDir: folder, platform: 'node', dts: false, logLevel: 'error' });
  // The kernel and the threads are found through the package's imports.
  for (const name of ['package.json', 'dist'])
    cpSync(join(import.meta.dirname, '..', name), join(folder, name), { recursive: true });
  const lines = table<ReturnType<typeof compare>>(
    [
      { title: 'format', align: 'left', cell: ({ kind }) => kind },
      { title: 'records', cell: ({ ours }) => formatCount(ours.requests) },
      { title: 'seconds', cell: ({ ours }) => ours.seconds.toFixed(2) },
      { title: 'CPU s', cell: ({ ours }) => ours.cpuSeconds.toFixed(2) },
      { title: 'memory', cell: ({ ours }) => formatBytes(ours.peakBytes) },
      { title: 'baseline, with a Map', align: 'left', cell: ({ kind }) => BASELINES[kind].name },
      { title: 'time ratio', cell: ({ ours, baseline }) => (ours.seconds / baseline.seconds).toFixed(2) },
      { title: 'CPU ratio', cell: ({ ours, baseline }) => (ours.cpuSeconds / baseline.cpuSeconds).toFixed(2) },
      { title: 'memory ratio', cell: ({ ours, baseline }) => (ours.peakBytes / baseline.peakBytes).toFixed(2) },
    ],
    kinds.map(compare),
  );
  console.log(lines.join('\n'));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
