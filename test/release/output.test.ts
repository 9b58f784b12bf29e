import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, unstale, unstaleJson } from '../support/cli.ts';
import { fixture, fixtureJson, load } from './built.ts';
import { brokenFields } from './fields.ts';
import { argumentsFor, RUNS } from './runs.ts';

const analysis = load('unstale/analysis');
const asJson = (value) => JSON.parse(JSON.stringify(value));
const released = (name) => fixtureJson(`fields/${name}.json`);

test.each(Object.entries(RUNS))(
  '%s has each field with its type, in a program and in --json',
  async (command, runs) => {
    const answers = [];
    for (const options of Object.values(runs)) answers.push(asJson(await analysis[command](options)));
    expect(brokenFields(released(command), answers)).toEqual([]);
    expect(await unstaleJson(argumentsFor(command, Object.values(runs)[0]))).toEqual(answers[0]);
  },
);

test.each(fixtureJson('csv-columns.json'))('$command --csv has its columns, in order ($run)', async (held) => {
  const { command, run, flags = [], header } = held;
  const { stdout } = await unstale([...argumentsFor(command, RUNS[command][run] ?? {}), ...flags, '--csv']);
  const today = stdout.split('\n')[0].split(',');
  expect(today.filter((column) => header.split(',').includes(column)).join()).toBe(header);
});

test('cache.stats() has each of its fields', async () => {
  const options = { load: () => 1, size: '1KiB', sizeOf: () => 1, freshness: 'renew-top:auto' };
  const cache = await load('unstale').createCache(options);
  onTestFinished(() => cache.close());
  await cache.get('a');
  expect(brokenFields(released('cache-stats'), [cache.stats()])).toEqual([]);
});

/** Starts a server of `unstale ndn`. Stopping it gives its exit code, and the counters that it prints. */
async function serve(args) {
  const common = ['--listen', '127.0.0.1:0', '--max-faces', '8', '--retry-after', '1s'];
  const child = spawn(process.execPath, [CLI, 'ndn', ...args, ...common]);
  onTestFinished(() => child.kill('SIGKILL'));
  const [printed, exited] = [text(child.stdout), once(child, 'exit')];
  const address = await new Promise((resolve, reject) => {
    let log = '';
    exited.then(() => reject(new Error(log)));
    child.stderr.on('data', (chunk) => {
      const [, listening] = /\bon (127\.0\.0\.1:\d+)/.exec((log += chunk)) ?? [];
      if (listening) resolve(listening);
    });
  });
  const stop = async () => {
    child.kill('SIGTERM');
    return { code: (await exited)[0], stats: JSON.parse(await printed) };
  };
  return { address, stop };
}

test('the ndn commands take their flags, and print each of their counters', async () => {
  const served = '--prefix /demo --freshness pior:10 --lease 2s --memory 1MiB'.split(' ');
  const origin = await serve(['origin', '--dir', fixture(''), ...served]);
  const forwarded = '--size 100 --policy sieve --max-pending 16'.split(' ');
  const router = await serve(['router', '--route', `/demo=${origin.address}`, ...forwarded]);
  const ask = (args, { address }) => unstale(['ndn', ...args, '--via', address, '--timeout', '1m']);

  expect(await ask(['get', '/demo/intervals.txt'], router)).toMatchObject({ code: 0, stdout: '2\n5\n9\n' });
  expect(await ask(['get', '/demo/missing'], router)).toMatchObject({ code: 1, stdout: '' });
  for (const [role, server] of Object.entries({ router, origin })) {
    const asked = JSON.parse((await ask(['stats'], server)).stdout);
    const { code, stats } = await server.stop();
    for (const counters of [asked, stats]) expect(brokenFields(released(`ndn-${role}`), [counters])).toEqual([]);
    expect(code).toBe(0);
  }
});
