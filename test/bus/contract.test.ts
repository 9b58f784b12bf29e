import cluster from 'node:cluster';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { clusterBus, memoryBus } from '../../src/index.ts';
import { scratchFolder } from '../support/files.ts';
import { redisSuite, startRedis } from '../support/redis.ts';
import { INSTANCE, PATIENTLY, remote, untilHit } from './support/remote.ts';

let names = 0;

/** What every bus must do. `start` returns two instances, the options that reach the bus, and how to stop. */
function contract(start) {
  let bus;
  beforeAll(async () => {
    bus = await start();
  });
  afterAll(() => bus.stop());

  async function open(options = {}, otherOptions = {}) {
    const shared = { name: `cache ${++names}`, origin: scratchFolder(), lease: '400ms', busTimeout: '20s' };
    const [writer, reader] = bus.pair;
    await writer.call('open', { ...shared, ...bus.options, ...options });
    await reader.call('open', { ...shared, ...bus.options, ...options, ...otherOptions });
    onTestFinished(() => Promise.all(bus.pair.map(({ call }) => call('close'))));
    await untilHit(reader, 'key');
    return { writer, reader };
  }

  test.each(['reactive', 'remove', 'renew', 'renew-top:1', 'renew-top:auto', 'remove+ttl-miss:1h', 'ttl-miss:1h'])(
    'under %s, a get after any kind of change returns the new value',
    async (freshness) => {
      const { writer, reader } = await open({ freshness, lease: freshness.startsWith('ttl') ? '1s' : '400ms' });
      for (const [index, change] of ['write', 'invalidate', 'invalidateTag', 'clear'].entries()) {
        await untilHit(writer, 'key');
        await writer.call(change, 'key');
        expect([await reader.call('get', 'key'), await writer.call('get', 'key')]).toEqual([index + 1, index + 1]);
        await untilHit(reader, 'key');
      }
    },
  );

  test.each(['write', 'invalidateTag', 'clear'])('a load that %s overtakes is not joined or stored', async (change) => {
    const { writer, reader } = await open();
    await reader.call('beginGet', 'other');
    await writer.call(change, 'other');
    expect(await reader.call('get', 'other')).toBe(1);
    expect(await reader.call('release')).toBe(0);
    expect(await reader.call('get', 'other')).toBe(1);
  });

  test('dates, buffers and big integers survive a push', async () => {
    const { writer, reader } = await open({ freshness: 'renew', pushes: true });
    const version = await writer.call('write', 'key');
    await expect.poll(() => reader.call('stats'), PATIENTLY).toMatchObject({ pushes: 1, reloads: 0, leased: true });
    expect(await reader.call('types', 'key')).toEqual([version, 'key', String(2n ** 70n + 1n)]);
  });

  test('a commit that throws halfway leaves nothing stale', async () => {
    const { writer, reader } = await open();
    await expect(writer.call('writeAndThrow', 'key')).rejects.toThrow('saved 1');
    expect(await reader.call('get', 'key')).toBe(1);
    await untilHit(reader, 'key');
  });

  test('a key is not cached during its commit, even by an instance that joins then', async () => {
    const origin = scratchFolder();
    const { writer, reader } = await open({ origin, name: `joined ${++names}` });
    await writer.call('beginWrite', 'key');
    expect(await reader.call('get', 'key')).toBe(1);
    await reader.call('close');
    await reader.call('open', { ...bus.options, origin, name: `joined ${names - 1}`, busTimeout: '20s' });
    await reader.call('get', 'key');
    await reader.call('get', 'key');
    expect(await reader.call('stats')).toMatchObject({ hits: 0, loads: 2 });
    await writer.call('release');
    await untilHit(reader, 'key');
  });

  test('an abandoned intent ends after commitTimeout', async () => {
    const { writer, reader } = await open({ commitTimeout: '100ms' });
    await writer.call('beginWrite', 'key');
    await untilHit(reader, 'key');
    expect(await reader.call('get', 'key')).toBe(1);
    await writer.call('release');
  });

  test('after sync, an instance has applied what the bus had', async () => {
    const { writer, reader } = await open();
    await writer.call('invalidate', 'key');
    await reader.call('sync');
    expect(await reader.call('stats')).toMatchObject({ invalidations: 1, entries: 0 });
  });

  test('caches with different names do not hear each other', async () => {
    const { writer, reader } = await open({}, { name: `unrelated ${++names}` });
    await writer.call('write', 'key');
    expect(await reader.call('stats')).toMatchObject({ invalidations: 0, entries: 1, droppedMessages: 0 });
  });

  test('keys may hold any text', async () => {
    const { writer, reader } = await open();
    const key = '"\\ é\n😀\ud800';
    await untilHit(reader, key);
    await writer.call('write', key);
    expect(await reader.call('get', key)).toBe(1);
    expect((await reader.call('stats')).droppedMessages).toBe(0);
  });
}

describe('the in-process bus', () =>
  contract(async () => {
    const bus = memoryBus();
    const local = async (copy) => {
      const { commands } = await import(`${INSTANCE}?${copy}`);
      return { call: async (command, argument) => commands[command](argument, bus) };
    };
    return { pair: [await local('writer'), await local('reader')], stop() {} };
  }));

describe('the cluster bus', () => {
  const worker = () => {
    clusterBus();
    cluster.setupPrimary({ exec: INSTANCE, args: ['serve'], execArgv: [] });
    return remote(cluster.fork());
  };
  contract(async () => {
    const pair = await Promise.all([worker(), worker()]);
    return { pair, stop: () => pair.map(({ signal }) => signal('SIGKILL')) };
  });

  test("a write does not wait out a dead worker's lease, and foreign messages are dropped", async () => {
    const [writer, reader] = await Promise.all([worker(), worker()]);
    onTestFinished(() => writer.signal('SIGKILL'));
    const options = { name: 'bereaved', origin: scratchFolder(), lease: '60s', busTimeout: '20s' };
    await Promise.all([writer.call('open', options), reader.call('open', options)]);
    for (const each of Object.values(cluster.workers)) {
      for (const junk of ['text', { unstale: 1 }, { unstale: 1, name: 'bereaved', message: { position: -1 } }]) {
        each.send(junk);
        cluster.emit('message', each, junk);
      }
    }
    reader.signal('SIGKILL');
    const written = writer.call('write', 'key');
    await expect.poll(() => writer.call('stats'), PATIENTLY).toMatchObject({ invalidations: 1, droppedMessages: 2 });
    expect(await written).toBe(1);
  });
});

redisSuite('the Redis bus', () =>
  contract(async () => {
    const [redis, ...pair] = await Promise.all([startRedis(), remote(), remote()]);
    const stop = () => pair.map(({ signal }) => signal('SIGKILL')) && redis.stop();
    return { pair, options: { url: redis.url }, stop };
  }),
);
