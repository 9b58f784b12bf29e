// Logs in which URLs have several sizes. The first test needs a build.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inspect } from '../../src/analysis/inspect.ts';
import { CLI } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { read } from './read.ts';

const line = (url, size, method = 'GET') =>
  `192.0.2.1 - - [02/Mar/2026:00:00:00 +0000] "${method} /${url} HTTP/1.1" 200 ${size}\n`;

/** Each URL is sent plain and compressed in turn, but every hundredth is only sent plain, and is edited halfway. */
function compressingSite(urls) {
  const sizeOf = (url, round) => (url % 100 === 0 ? 9000 + 40 * (round >> 1) : [9000, 3000][round % 2]);
  return [0, 1, 2, 3]
    .map((round) => Array.from({ length: urls }, (_, url) => line(url, sizeOf(url, round))).join(''))
    .join('');
}

test('the edits among 100,000 such URLs are found in a heap of 48 MB', () => {
  const command = [CLI, 'inspect', scratchFile(compressingSite(100_000)), '--json'];
  const { stdout, status } = spawnSync(process.execPath, ['--max-old-space-size=48', ...command], { encoding: 'utf8' });
  expect(status).toBe(0);
  expect(JSON.parse(stdout).workload).toMatchObject({ requests: 400_000, keys: 100_000, updates: 1000 });
});

test.skipIf(!existsSync('/proc/self/fd'))(
  'a busy URL keeps the order of its sizes, and leaves no file open',
  async () => {
    const trace = scratchFile(
      Array.from({ length: 120_000 }, (_, at) => line('a', 9000 + Math.floor(at / 1000))).join(''),
    );
    await inspect({ trace: scratchFile(line('a', 1)) });
    const before = readdirSync('/proc/self/fd').length;
    expect((await inspect({ trace })).workload.updates).toBe(119);
    expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
  },
);

test('a size that was seen once is judged by the noise of the whole log, even before a write', async () => {
  const start = `${line('a', 9000)}${line('a', 9040)}${line('a', 0, 'POST')}`;
  const noise = [9000, 3000, 9000, 3000].map((size) => line('b', size)).join('');
  expect((await read(start)).story).toEqual(['get /a', 'update /a', 'get /a', 'update /a']);
  expect((await read(start + noise)).story.slice(0, 4)).toEqual(['get /a', 'get /a', 'update /a', 'get /b']);
});
