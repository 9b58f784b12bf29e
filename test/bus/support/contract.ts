import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../support/files.ts';
import { PATIENTLY, untilHit } from './remote.ts';

let names = 0;

/** What every bus must do. `start` returns two instances, the options that reach the bus, and how to stop. */
export function contract(start) {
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
