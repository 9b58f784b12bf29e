import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { generate, inspect, network, plan, predict, reproduce, simulate, windowSizes } from '../../src/analysis.ts';
import { unstale } from '../support/cli.ts';

test.each([
  [plan, 'access.log', 'plan takes one object of options'],
  [inspect, 'a.log', 'as in { trace: … }'],
  [generate, undefined, 'as in { output: … }'],
  [plan, { maxstale: 0.1 }, 'use maxStale.'],
  [simulate, { sizes: 10 }, 'simulate has no option "sizes"; use size.'],
  [network, { polcy: 'sieve' }, 'network has no option "polcy"; use policy.'],
  [predict, { file: 'a.log' }, 'predict has no option "file"'],
  [reproduce, { name: 'all', thread: 1 }, 'use threads.'],
  [reproduce, {}, 'reproduce needs name.'],
  [inspect, { trace: 'a.log', size: 10 }, 'inspect has no option "size"'],
  [windowSizes, { confidense: 0.9 }, 'use confidence.'],
  [plan, { exact: 'no' }, 'exact: "no" is not of type boolean.'],
  [simulate, { onProgress: 'yes' }, 'onProgress: "yes" is not of type function.'],
])('%o refuses %o', async (run, options, message) => {
  await expect((async () => run(options))()).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining(message),
  });
});

test.each([
  ['plan', { maxStale: 'lots' }, 'maxStale: "lots" is not', '--max-stale: "lots" is not'],
  ['simulate', { dropQuery: true }, 'dropQuery says how to read', '--drop-query says how to read'],
  ['simulate', { policy: 'lfru:window=x' }, 'policy lfru:window: "x"', '--policy lfru:window: "x"'],
  ['predict', { freshness: 'ttl-miss:auto' }, "as in maxStale: '1%'.", 'as in --max-stale 1%.'],
  ['network', { outage: '1s' }, 'add failEvery,', 'add --fail-every,'],
  ['network', { originAt: 'Atlantis' }, 'originAt: no router', '--origin-at: no router'],
])('an error of %s on %o spells options as its caller does', async (name, options, inProgram, inShell) => {
  await expect({ plan, simulate, predict, network }[name](options)).rejects.toThrow(inProgram);
  const flags = Object.entries(options).flatMap(([option, value]) => [
    `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
    ...(value === true ? [] : [value]),
  ]);
  expect((await unstale([name, ...flags])).stderr).toContain(inShell);
});

test("a user's text is never respelt, even if it holds the marks that join two spellings", async () => {
  await expect(simulate({ size: '--max-stale' })).rejects.toThrow('size: "--max-stale" is not');
  await expect(simulate({ size: '\ufff9a\ufffab\ufffb' })).rejects.toThrow('"\\ufff9a\\ufffab\\ufffb"');
});

test('network lets the options of simulate pass, and says that they do nothing', async () => {
  const { warnings } = await network({ keys: 50, requests: 200, size: 5, instances: 2 });
  expect(warnings).toContain('instances has no effect on a network.');
});

test('an option that is null or undefined is left out', async () => {
  const options = { keys: 100, size: 10 };
  expect(await predict({ ...options, seed: null, zipf: undefined, stray: undefined })).toEqual(await predict(options));
});

test('below the command line, no error has a flag written into it', () => {
  const source = fileURLToPath(new URL('../../src', import.meta.url));
  const files = readdirSync(source, { recursive: true }).filter((file) => /^(?!cli).*\.ts$/.test(file));
  const errors = files.flatMap(
    (file) => readFileSync(join(source, file), 'utf8').match(/new InputError\(.*?\);$/gms) ?? [],
  );
  expect(errors.length).toBeGreaterThan(100);
  expect(errors.filter((error) => /[ '`]--[a-z]/.test(error))).toEqual([]);
});
