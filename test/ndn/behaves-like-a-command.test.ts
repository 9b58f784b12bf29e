import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { createData } from '../../src/ndn/wire/network-packets.ts';
import { CLI, unstale } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';
import { data, name, origin, peer, read, router, scriptedUpstream, site, textOf } from './support/network.ts';
import { originProcess, routerProcess } from './support/processes.ts';

const ONE_LINE = /^unstale: [^\n]+\n$/;
const segment = (uri, text) => createData(name(uri), Buffer.from(text), name('/seg=1'));

test('origin, router, get and stats work together, and SIGTERM ends them with their counters', async () => {
  const big = randomBytes(300_000);
  const socket = join(scratchFolder(), 'router');
  const source = await originProcess(site({ 'index.html': '<p>Hello</p>', big }));
  const node = await routerProcess(
    source,
    '--listen',
    '127.0.0.1:0',
    '--listen',
    socket,
    '--size',
    '10k',
    '--policy',
    'lfru',
  );
  const via = ['--via', node.address, '--timeout', '1m'];
  expect(await unstale(['ndn', 'get', '/demo/index.html', ...via])).toEqual({
    code: 0,
    stdout: '<p>Hello</p>',
    stderr: '',
  });
  expect(execFileSync(process.execPath, [CLI, 'ndn', 'get', '/demo/big', ...via]).equals(big)).toBe(true);

  const missing = await unstale(['ndn', 'get', '/demo/none', ...via]);
  expect(missing).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(ONE_LINE) });
  expect(missing.stderr).toContain('/demo/none was not found');
  const stats = JSON.parse((await unstale(['ndn', 'stats', '--via', socket, '--timeout', '1m'])).stdout);
  expect(stats).toMatchObject({
    version: 1,
    role: 'router',
    upstreams: [{ address: source.address, connected: true }],
  });

  await peer(node);
  for (const [service, role] of [
    [source, 'origin'],
    [node, 'router'],
  ]) {
    const { code, stdout } = await service.stop('SIGTERM');
    expect([code, JSON.parse(stdout).role]).toEqual([0, role]);
  }
  expect(existsSync(socket)).toBe(false);
});

test('get says in one line that it timed out, or that nothing listens', async () => {
  const silent = await scriptedUpstream();
  const cases = { 'timed out': silent.address, 'cannot reach': join(scratchFolder(), 'none') };
  for (const [cause, via] of Object.entries(cases)) {
    const result = await unstale(['ndn', 'get', '/demo/a', '--via', via, '--timeout', '1s']);
    expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(ONE_LINE) });
    expect(result.stderr).toContain(cause);
  }
});

test('get starts again when a version goes, and keeps nothing of the old one', async () => {
  const upstream = await scriptedUpstream();
  const reading = read(upstream, '/demo/a');
  const up = await upstream.accepted();
  const askedFor = (uri) => up.next(({ interest }) => interest.name === name(uri));
  await askedFor('/demo/a');
  up.send({ data: segment('/demo/a/v=1/seg=0', 'old ') });
  up.send({ ...(await askedFor('/demo/a/v=1/seg=1')), nack: 'no-route' });
  await askedFor('/demo/a');
  up.send({ data: segment('/demo/a/v=2/seg=1', 'page') });
  await askedFor('/demo/a/v=2/seg=0');
  up.send({ data: segment('/demo/a/v=2/seg=0', 'new ') });
  expect(await reading).toBe('new page');
});

test('get refuses Data whose digest is wrong', async () => {
  const upstream = await scriptedUpstream();
  const reading = read(upstream, '/demo/a');
  const up = await upstream.accepted();
  await up.next();
  const damaged = data('/demo/a', 'text');
  damaged.bytes[Buffer.from(damaged.bytes).indexOf('text')]++;
  expect(textOf(damaged)).toBe('uext');
  up.send({ data: damaged });
  await expect(reading).rejects.toThrow('damaged');
});

test('bad options are refused with the one at fault', async () => {
  const dir = site({ file: '' });
  const upstream = await origin(dir);
  const routers = [
    [{ route: '/demo' }, 'route'],
    [{ route: `demo=${upstream.address}` }, 'route'],
    [{ route: '/demo=127.0.0.1:0' }, 'route'],
    [{ route: [`/a=${upstream.address}`, `/a/=${upstream.address}`] }, 'route'],
    [{ policy: 'belady' }, 'policy'],
    [{ size: 0 }, 'size'],
    [{ polcy: 'sieve' }, 'startRouter has no option "polcy"'],
    [{ listen: '127.0.0.1:70000' }, 'listen'],
    [{ listen: upstream.address }, 'listen'],
    [{ listen: join(dir, 'x'.repeat(120)) }, 'listen'],
  ];
  const origins = [
    [{ dir: join(dir, 'file') }, 'dir'],
    [{ prefix: 'demo' }, 'prefix'],
    [{ freshness: 'ttl-miss:1s' }, 'freshness'],
    [{ lease: '1ms' }, 'lease'],
    [{ leese: '1s' }, 'startOrigin has no option "leese"'],
  ];
  const refusal = (option) => ({ name: 'InputError', message: expect.stringMatching(`^${option}`) });
  for (const [options, option] of routers)
    await expect(router(upstream, options)).rejects.toMatchObject(refusal(option));
  for (const [options, option] of origins) await expect(origin(dir, options)).rejects.toMatchObject(refusal(option));
});

test('without @ndn/tlv, the error gives the command that installs it', () => {
  const folder = scratchFolder();
  cpSync(dirname(CLI), join(folder, 'dist'), { recursive: true });
  cpSync(join(CLI, '../../package.json'), join(folder, 'package.json'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(join(CLI, '../../node_modules/commander'), join(folder, 'node_modules/commander'));
  const run = () => execFileSync(process.execPath, [join(folder, 'dist/cli.js'), 'ndn', 'demo'], { stdio: 'pipe' });
  expect(run).toThrow('run "npm install @ndn/tlv@0.0.20250307"');
});
