// Files long enough for threads, which use the built package.
import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CLI, unstale, unstaleJson } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { DRAWN, drawTrace } from './drawn-traces.ts';
import { digestOf, oracleGeneral, plainly } from './read.ts';

const { seed } = fc.readConfigureGlobal();
const repeated = (content) => Buffer.concat(Array(14).fill(Buffer.from(content)));
const longText = (name) => repeated(`${drawTrace(name, seed, 2e6, { damaged: 0.01 })}\n`);
const longBinary = () => repeated(oracleGeneral(Array.from({ length: 9e4 }, (_, at) => [5, (at * at) % 70_001, at])));

async function expectSameOnThreads(content, options) {
  const path = scratchFile(content);
  expect(await digestOf(path, options, 4)).toEqual(await plainly(() => digestOf(path, options)));
}

test.each(['csv with quotes and CRLF', 'combined', 'a log format', 'jsonl', 'logfmt'])(
  'threads read %s as the plain reader does',
  (name) => expectSameOnThreads(longText(name), DRAWN[name][2]),
);

test('threads read an archive and oracleGeneral as the plain reader does', async () => {
  await expectSameOnThreads(gzipSync(longText('combined'), { level: 1 }));
  await expectSameOnThreads(longBinary());
  await expectSameOnThreads(gzipSync(longBinary(), { level: 1 }));
});

test('a pipe, and a Node with no WebAssembly, give the same results', async () => {
  const content = longText('keys');
  const args = ['--policy', 's3fifo', '--size', '500'];
  const trace = scratchFile(content);
  const { results } = await unstaleJson(['simulate', trace, ...args]);
  expect((await unstaleJson(['simulate', '-', ...args], { input: content })).results).toEqual(results);
  const short = scratchFile(content.subarray(0, 4e5));
  const { stdout } = await unstale(['simulate', short, ...args, '--json'], { env: { NODE_OPTIONS: '--jitless' } });
  expect(JSON.parse(stdout)).toEqual(await unstaleJson(['simulate', short, ...args]));
});

// At these limits, in KiB, there is room for the kernel's memories or for Node alone, and then none for a thread.
test.runIf(process.platform === 'linux').each([1_500_000, 12_000_000, 22_500_000])(
  'ulimit -v %i stops no run',
  (limit) => {
    const trace = scratchFile(gzipSync(longText('csv'), { level: 1 }));
    const command = `ulimit -v ${limit} && exec "$@"`;
    const { status, stderr } = spawnSync('sh', [
      '-c',
      command,
      'sh',
      process.execPath,
      CLI,
      'simulate',
      trace,
      '--threads',
      '8',
    ]);
    expect(status, String(stderr)).toBe(0);
  },
);
