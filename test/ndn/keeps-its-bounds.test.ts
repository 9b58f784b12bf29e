import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LONGEST_QUEUE } from '../../src/ndn/link/face.ts';
import { Folder } from '../../src/ndn/origin/folder.ts';
import { parseOriginOptions } from '../../src/ndn/origin/options.ts';
import { Snapshots } from '../../src/ndn/origin/snapshots.ts';
import { ROUTER_OPTIONS } from '../../src/ndn/router/options.ts';
import { parseRoutes, Routes } from '../../src/ndn/router/routes.ts';
import { intercept, STATS_NAME } from '../../src/ndn/service.ts';
import { createData } from '../../src/ndn/wire/network-packets.ts';
import { LONGEST_PATH } from '../../src/ndn/wire/pior-header.ts';
import { appended, NO_FACE } from '../../src/network/protocol/packets.ts';
import { scratchFolder } from '../support/files.ts';
import {
  data,
  interest,
  name,
  origin,
  peer,
  read,
  readOnce,
  router,
  sandwich,
  scriptedUpstream,
  site,
  textOf,
  until,
  warm,
} from './support/network.ts';

const STAMP = { epoch: 1, serial: 9 };
const pathOf = (length) => Array.from({ length }).reduce((below, _, node) => appended(below, 1, node), undefined);
const marked = (uri, path) => ({ interest: interest(uri), pior: { kind: 'interest-2', token: 1, path } });
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** A router that holds /demo/a, with the FaceList of the Interest that fetched it. */
async function holding() {
  const setup = await sandwich();
  setup.down.send({ interest: interest('/demo/a') });
  const { path } = (await setup.up.next()).pior;
  setup.up.send({ data: data('/demo/a', 'true') });
  await setup.down.next();
  return { ...setup, path };
}

test('a port alone, or no host, means loopback', async () => {
  const { addresses } = await origin(site(), { listen: [0, ':0', '0'] });
  expect(addresses.map((address) => address.split(':')[0])).toEqual(['127.0.0.1', '127.0.0.1', '127.0.0.1']);
  expect(parseOriginOptions({ dir: site(), prefix: '/a' }).listen).toEqual([{ host: '127.0.0.1', port: 6364 }]);
  expect(ROUTER_OPTIONS.listen.default).toBe('127.0.0.1:6363');
});

test("pushes, cleanups and Data count only when they come from the prefix's upstream", async () => {
  const { node, up, down, path } = await holding();
  const notice = { stamp: STAMP, path, signatures: [] };
  const cleanup = { pior: { kind: 'data-5', name: name('/demo/a'), ...notice } };
  down.send({ data: data('/demo/a', 'false'), pior: { kind: 'data-4', originLength: 6, ...notice } });
  down.send(cleanup);
  down.send({ interest: interest('/demo/b') });
  down.send({ data: data('/demo/b', 'false') });
  expect(textOf((await down.ask('/demo/a')).data)).toBe('true');
  expect(node.stats()).toMatchObject({ refused: 3, pushes: 0, cleanups: 0, entries: 1 });
  up.send(cleanup);
  await up.next(({ pior }) => pior?.kind === 'receipt');
  expect(node.stats()).toMatchObject({ cleanups: 1, entries: 0 });
});

test("one prefix's upstream cannot clean up or plant another's Data", async () => {
  const upstream = await scriptedUpstream();
  const source = await origin(site({ page: 'true' }), { prefix: '/demo/own' });
  const node = await router(undefined, { route: [`/demo=${upstream.address}`, `/demo/own=${source.address}`] });
  const [other, consumer] = [await upstream.accepted(), await peer(node)];
  consumer.send({ interest: interest('/demo', { canBePrefix: true }) });
  const { path } = (await other.next()).pior;
  other.send({ data: data('/demo/own/page', 'false') });
  await consumer.next();
  expect(textOf((await consumer.ask('/demo/own/page')).data)).toBe('true');
  other.send({ pior: { kind: 'data-5', name: name('/demo/own/page'), stamp: STAMP, path, signatures: [] } });
  await other.sync();
  expect(node.stats()).toMatchObject({ refused: 1, entries: 2 });
});

test('a consumer is sent no push, even if a FaceList names its face', async () => {
  const { up, down, path } = await holding();
  const toConsumer = appended(appended(undefined, NO_FACE, 5), path.face, path.node);
  const pior = { kind: 'data-4', originLength: 6, stamp: STAMP, path: toConsumer, signatures: [] };
  up.send({ data: data('/demo/a'), pior });
  await up.sync();
  await down.sync();
  expect(down.frames).toEqual([]);
});

test("a new peer never gets a closed face's number, or what was meant for it", async () => {
  const { node, up, down } = await sandwich();
  const below = appended(undefined, NO_FACE, 5);
  down.send(marked('/demo/a', below));
  const { path } = (await up.next()).pior;
  down.socket.destroy();
  await until(() => expect(node.stats().faces).toBe(1));
  const newcomer = await peer(node);
  newcomer.send(marked('/demo/b', below));
  expect((await up.next()).pior.path.face).not.toBe(path.face);
  up.send({ pior: { kind: 'data-5', name: name('/demo/a'), stamp: STAMP, path, signatures: [] } });
  await up.sync();
  await newcomer.sync();
  expect(newcomer.frames).toEqual([]);
});

test('a full PIT answers with a Nack, and has room again once it is answered', async () => {
  const { up, down } = await sandwich({ maxPending: 3 });
  for (const index of [0, 1, 2]) down.send({ interest: interest(`/demo/${index}`, { lifetime: 1e9 }) });
  expect((await down.ask('/demo/3')).nack).toBe('congestion');
  expect((await up.next()).interest.lifetime).toBe(3600);
  up.send({ data: data('/demo/0') });
  await down.next();
  down.send({ interest: interest('/demo/3') });
  await up.next((frame) => frame.interest.name === name('/demo/3'));
});

test('a FaceList and a name have a greatest length', async () => {
  const { node, up, down } = await sandwich();
  down.send(marked('/demo/a', pathOf(LONGEST_PATH - 1)));
  expect((await up.next()).pior.path.length).toBe(LONGEST_PATH);
  down.send(marked('/demo/b', pathOf(LONGEST_PATH)));
  expect((await down.next()).nack).toBe('no-route');
  expect((await down.ask('/', { name: name('/demo') + name('/x').repeat(700) })).nack).toBe('no-route');
  down.send(marked('/demo/c', pathOf(LONGEST_PATH + 1)));
  await down.sync();
  expect([down.frames, node.stats().malformed]).toEqual([[], 1]);
});

test.each([
  ['bytes of another protocol', Buffer.from('GET / HTTP/1.1\r\n\r\n')],
  ['a length above the limit, before its bytes have come', Buffer.from('06fd4000', 'hex')],
  ['a huge length', Buffer.from('64ffffffffffffffffff', 'hex')],
])('%s closes only the face that sent it', async (_, bytes) => {
  const source = await origin(site({ page: 'fine' }));
  for (const node of [source, await router(source)]) {
    const [good, bad] = [await peer(node), await peer(node)];
    bad.socket.write(bytes);
    await bad.closed;
    expect(textOf((await good.ask('/demo/page')).data)).toBe('fine');
    expect(node.stats().malformed).toBe(1);
  }
});

test.each([
  ['Data just above 8,800 bytes', () => createData(name('/demo/a'), Buffer.alloc(8750)).bytes],
  ['an element that overruns its packet', () => Buffer.from('0503070508', 'hex')],
  ['a PIOR header of a later version', () => Buffer.from('6407fd038403810102', 'hex')],
  ['a PIOR header without its fields', () => Buffer.from('6411fd03840d81010183010907050803616263', 'hex')],
  ['a link header that may not be ignored', () => Buffer.from('6404fd035500', 'hex')],
  ['an element of an unknown type', () => Buffer.from('fd0400020102', 'hex')],
])('%s is dropped, and its face stays', async (_, bytes) => {
  const lines = [];
  const log = (line) => lines.push(line);
  const source = await origin(site({ page: 'fine' }), { prefix: '/', log });
  for (const node of [source, await router(undefined, { route: `/=${source.address}`, log })]) {
    const sender = await peer(node);
    await sender.sync();
    sender.socket.write(Buffer.concat([bytes(), bytes()]));
    expect(textOf((await sender.ask('/page')).data)).toBe('fine');
    expect(node.stats().malformed).toBe(2);
  }
  expect(lines.filter((line) => line.startsWith('dropped a packet'))).toHaveLength(2);
});

test('a router connects again to an upstream that does not speak NDN', async () => {
  const { upstream, up, down } = await sandwich();
  down.send({ interest: interest('/demo/a') });
  await up.next();
  up.socket.write('nonsense');
  expect(await down.next()).toMatchObject({ nack: 'no-route', linkDown: true });
  await (await upstream.accepted()).sync();
});

test('a consumer that does not read is not read from, holds up nobody, and loses nothing', async () => {
  const source = await origin(site({ page: 'x'.repeat(8000) }), { lease: '1h' });
  const node = await router(source, { listen: join(scratchFolder(), 'router') });
  await warm(node, '/demo/page');
  const slow = await peer(node);
  const before = node.stats();
  slow.socket.pause();
  for (const frame of times(3000, () => ({ interest: interest('/demo/page', { canBePrefix: true }) })))
    slow.send(frame);
  await until(() => expect(node.stats().hits).toBeGreaterThan(before.hits));
  expect(await read(node, '/demo/page')).toHaveLength(8000);
  expect(node.stats().bytesOut - before.bytesOut).toBeLessThan(LONGEST_QUEUE / 2);
  slow.socket.resume();
  await until(() => expect(slow.frames).toHaveLength(3000));
});

test('answers beyond a full send queue are dropped', async () => {
  const { node, up, down } = await sandwich({ listen: join(scratchFolder(), 'router'), retryAfter: 60 });
  for (const frame of times(2000, (index) => ({ interest: interest('/demo/a'), pitToken: Buffer.from(`${index}`) })))
    down.send(frame);
  await down.sync();
  down.socket.pause();
  up.send({ data: data('/demo/a', 'x'.repeat(8000)) });
  await up.sync();
  expect(node.stats().dropped).toBeGreaterThan(800);
  expect(node.stats().bytesOut).toBeLessThan(1.2 * LONGEST_QUEUE);
});

test('connections beyond --max-faces are turned away', async () => {
  const source = await origin(site(), { maxFaces: 1 });
  const first = await peer(source);
  await first.sync();
  await (await peer(source)).closed;
  await first.sync();
});

test('a flood of names fills neither the store nor the tables of names', async () => {
  const files = Object.fromEntries(times(60, (index) => [index, `${index}`]));
  const source = await origin(site(files));
  const node = await router(source, { size: 20 });
  const consumer = await peer(node);
  for (let round = 0; round < 8; round++) {
    const missing = times(500, (index) => `/demo/none/${round}/${index}`);
    for (const uri of missing) consumer.send({ interest: interest(uri) });
    await until(() => expect(consumer.frames).toHaveLength(500));
    consumer.frames.length = 0;
    // Numbers are reused by now, and each must still lead to its own file.
    for (const file of Object.keys(files)) expect(textOf((await consumer.ask(`/demo/${file}`)).data)).toBe(file);
  }
  expect(node.stats().entries).toBe(20);
  expect(Math.max(node.stats().names, source.stats().names)).toBeLessThan(2000);
});

test('every name is published while the table has room, and then the most requested', async () => {
  const source = await origin(site({ a: 'a', b: 'b', c: 'c' }), { freshness: 'pior:2' });
  const node = await router(source);
  for (const file of ['a', 'b', 'c']) await readOnce(node, `/demo/${file}`);
  expect([source.stats().published, node.stats().entries]).toEqual([2, 2]);
  await source.publish('c', 'new');
  expect(await warm(node, '/demo/c')).toBe('new');
});

test('the origin stays within --memory, and cleans up the files that it forgets', async () => {
  const dir = site({ a: 'a'.repeat(600), b: 'b'.repeat(600), huge: 'h'.repeat(1001) });
  const lines = [];
  const source = await origin(dir, { memory: 1000, log: (line) => lines.push(line) });
  const node = await router(source);
  await warm(node, '/demo/a');
  await read(node, '/demo/b');
  expect(source.stats()).toMatchObject({ memory: 600, files: 1, published: 1 });
  await source.publish('a', 'new');
  expect(await read(node, '/demo/a')).toBe('new');
  await expect(read(node, '/demo/huge')).rejects.toThrow('not found');
  expect(lines).toContain('cannot serve huge: it is larger than the memory allowed');
});

test('a socket that is in use, and a file that is no socket, are left alone', async () => {
  const [socket, file] = ['socket', 'file'].map((base) => join(scratchFolder(), base));
  writeFileSync(file, 'precious');
  const first = await origin(site({ page: 'first' }), { listen: socket });
  for (const listen of [socket, file]) await expect(origin(site(), { listen })).rejects.toThrow('it is in use');
  expect([await read(first, '/demo/page'), readFileSync(file, 'utf8')]).toEqual(['first', 'precious']);
  await first.close();
  expect(existsSync(socket)).toBe(false);
});

test('the counters are not given to a peer on another machine', () => {
  const answerTo = (local) => {
    const frame = { interest: interest(STATS_NAME) };
    const sent = [];
    intercept({ local, send: (answer) => sent.push(answer) }, frame, frame.interest, () => ({ hits: 1 }));
    return sent.map((answer) => answer.nack ?? textOf(answer.data));
  };
  expect([answerTo(true), answerTo(false)]).toEqual([['{"hits":1}'], ['no-route']]);
});

test('an upstream can teach a router only so many routes', () => {
  const routes = new Routes(parseRoutes('/=unix:never-opened', 'route'));
  for (let index = 0; index < 1100; index++) routes.learn(name(`/${index}`), routes.all[0]);
  expect(routes.all).toHaveLength(1024);
});

test('only so many Interests wait for a file that is being saved', async () => {
  const dir = site({ page: 'old' });
  const ignore = () => {};
  const folder = new Folder(dir, { bytes: 100, count: 10 }, { changed: ignore, discarded: ignore });
  onTestFinished(() => folder.close());
  await new Promise((resolve) => folder.whenCurrent('page', resolve));
  writeFileSync(join(dir, 'page'), 'newer');
  const answers = [];
  const accepted = times(5000, () =>
    folder.whenCurrent('page', () => answers.push(String(folder.current('page').bytes))),
  );
  expect(accepted.filter(Boolean)).toHaveLength(4096);
  await until(() => expect(answers).toEqual(Array(4096).fill('newer')));
});

test('a replaced version lasts while it is read, and makes way before any current one once it is not', () => {
  const snapshots = new Snapshots({ bytes: 100, count: 2 });
  const [cold, replaced] = ['cold', 'busy', 'busy'].map((path) => snapshots.add(path, Buffer.alloc(1), 0));
  snapshots.retire(replaced, 100);
  expect([snapshots.surplus(101), snapshots.surplus(103)]).toEqual([cold, replaced]);
  snapshots.touch(replaced, 150);
  expect([[...snapshots.abandoned(200)], [...snapshots.abandoned(211)]]).toEqual([[], [replaced]]);
});
