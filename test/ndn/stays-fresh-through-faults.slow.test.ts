// Every router and origin here is a process of its own.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { cuttableLink, interest, peer, read, readOnce, site, statsOf, textOf, until, warm } from './support/network.ts';
import { change, originProcess, routerProcess } from './support/processes.ts';

const PAGE = '/demo/page';

async function chain(link = async (node) => node) {
  const dir = site({ page: 'old' });
  const origin = await originProcess(dir, '--lease', '1s', '--listen', join(scratchFolder(), 'origin'));
  const core = await routerProcess(origin, '--listen', join(scratchFolder(), 'core'));
  const between = await link(core);
  const edge = await routerProcess(between);
  expect(await warm(edge, PAGE)).toBe('old');
  return { dir, origin, core, between, edge };
}

test("Kan et al.'s example: a push follows each path to its last router, and a cleanup does too", async () => {
  const dir = site({ page: 'one' });
  // With this lease, no router's runs out on a busy machine, so every count below is exact.
  const origin = await originProcess(dir, '--lease', '8s', '--retry-after', '4s');
  const r5 = await routerProcess(origin);
  const r3 = await routerProcess(r5);
  const [r2, r4] = await Promise.all([routerProcess(r3), routerProcess(r3)]);
  const r1 = await routerProcess(r2);
  const routers = [r1, r2, r3, r4, r5];
  const each = async (counter) => (await Promise.all(routers.map(statsOf))).map((stats) => stats[counter]);
  const leased = (nodes) =>
    until(async () => {
      for (const node of nodes) expect((await statsOf(node)).leases).toBeGreaterThan(0);
    });

  expect(await readOnce(r1, PAGE)).toBe('one');
  expect(await each('entries')).toEqual([1, 1, 1, 0, 1]);
  await leased([r1, r2, r3, r5]);
  await change(dir, origin, 'two');
  expect(await each('pushes')).toEqual([1, 1, 1, 0, 1]);

  expect(await readOnce(r4, PAGE)).toBe('two');
  expect(await each('hits')).toEqual([0, 0, 1, 0, 0]);
  await leased([r4]);
  await change(dir, origin, 'three');
  expect(await each('pushes')).toEqual([2, 2, 3, 1, 3]);
  expect([await readOnce(r1, PAGE), await readOnce(r4, PAGE)]).toEqual(['three', 'three']);
  expect(await each('hits')).toEqual([1, 0, 1, 1, 0]);
  expect(await statsOf(origin)).toMatchObject({ interests: 1, pushes: 3 });

  rmSync(join(dir, 'page'));
  await origin.logged(/^removed \/demo\/page$/);
  expect(await each('entries')).toEqual([0, 0, 0, 0, 0]);
  await expect(read(r1, PAGE)).rejects.toThrow('not found');
});

test('a paused router gives no old page when it wakes, even to an Interest that it reads before the push', async () => {
  const { dir, origin, core, edge } = await chain();
  const consumer = await peer(edge);
  await consumer.sync();
  // With the core paused too, the push cannot reach the edge first.
  core.pause();
  edge.pause();
  await change(dir, origin, 'new');
  consumer.send({ interest: interest(PAGE, { canBePrefix: true }) });
  edge.resume();
  await consumer.sync();
  expect(consumer.frames).toEqual([]);
  core.resume();
  expect(textOf((await consumer.next()).data)).toBe('new');
  expect(await warm(edge, PAGE)).toBe('new');
});

test('below a killed router nothing old is served, and service returns with the router', async () => {
  const { dir, origin, core, edge } = await chain();
  await core.stop('SIGKILL');
  await change(dir, origin, 'new');
  await expect(read(edge, PAGE, 0.3)).rejects.toThrow('timed out');
  // It finds the socket file that the killed one left.
  await routerProcess(origin, '--listen', core.address);
  expect(await read(edge, PAGE)).toBe('new');
  await warm(edge, PAGE);
  await change(dir, origin, 'newer');
  expect(await read(edge, PAGE)).toBe('newer');
});

test('a router behind a cut link stops serving before the update is acknowledged', async () => {
  const { dir, origin, core, between, edge } = await chain(cuttableLink);
  between.cut();
  await change(dir, origin, 'new');
  await expect(read(edge, PAGE, 0.3)).rejects.toThrow('timed out');
  expect(await read(core, PAGE)).toBe('new');
  between.mend();
  expect(await read(edge, PAGE)).toBe('new');
});

test('a restarted origin acknowledges nothing while copies from its last life may be served', async () => {
  const { dir, origin, edge } = await chain();
  writeFileSync(join(dir, 'other'), 'before');
  await warm(edge, '/demo/other');
  await origin.stop('SIGKILL');
  writeFileSync(join(dir, 'other'), 'changed while it was down');
  const again = await originProcess(dir, '--lease', '1s', '--listen', origin.address);
  await read(again, PAGE);
  await change(dir, again, 'new');
  expect(await read(edge, PAGE)).toBe('new');
  expect(await warm(edge, '/demo/other')).toBe('changed while it was down');
});

test('under constant reads and writes, with routers pausing, no read is older than the last acknowledgement', async () => {
  const { dir, origin, core, edge } = await chain();
  await change(dir, origin, '0');
  let acknowledged = 0;
  let writing = true;
  const seen = new Set();
  const reader = async (node) => {
    const consumer = await peer(node);
    while (writing) {
      const floor = acknowledged;
      const { data } = await consumer.ask('/demo/page');
      const version = Number(textOf(data));
      expect(version).toBeGreaterThanOrEqual(floor);
      seen.add(version);
      await new Promise((resolve) => setTimeout(resolve, 2));
    }
  };
  const readers = Promise.all([edge, edge, core].map(reader));
  for (let version = 1; version <= 12; version++) {
    const paused = { 4: edge, 8: core }[version];
    paused?.pause();
    await change(dir, origin, String(version));
    acknowledged = version;
    paused?.resume();
    await Promise.race([readers, until(() => expect(seen).toContain(version))]);
  }
  writing = false;
  await readers;
});
