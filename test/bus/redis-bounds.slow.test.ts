import { expect, onTestFinished, test } from 'vitest';
import { LOG_BYTES } from '../../src/cache/coherence/bus.ts';
import { redisBus } from '../../src/redis.ts';
import { Origin, openCache } from '../cache/support/origin.ts';
import { redisSuite, startRedis } from '../support/redis.ts';
import { untilCached } from './support/fleet.ts';
import { releasedScriptBus } from './support/released-script.js';

const REQUEST = { version: 1, instance: 'one', epoch: '', position: 0, lease: 0, longest: 0, appends: [] };
const ENTRY_BYTES = 40_000;

async function start() {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  return redis;
}

function linkOf(bus) {
  const link = bus.link('users', () => {});
  onTestFinished(() => link.close());
  return link;
}

redisSuite("bounds on the script's work", () => {
  test('what 0.1.0 appends is trimmed, before and during an upgrade', async () => {
    const redis = await start();
    const [old, current] = [linkOf(await releasedScriptBus(redis.url)), linkOf(redisBus({ url: redis.url }))];
    const appends = Array(50).fill({ body: 'x'.repeat(ENTRY_BYTES) });
    const epochs = new Set();
    for (const batches of [6, 1, 1, 1, 1, 1, 5]) {
      for (let batch = 0; batch < batches; batch++) await old.sync({ ...REQUEST, appends });
      epochs.add((await current.sync(REQUEST)).epoch);
      const bytes = Number(await redis.cli('XLEN', 'unstale:{users}:log')) * ENTRY_BYTES;
      expect(bytes).toBeGreaterThan(LOG_BYTES / 2);
      expect(bytes).toBeLessThan(LOG_BYTES * 1.02);
    }
    expect(epochs.size).toBe(1);
  });

  test('a newcomer learns of every open intent, and no script reads them all', async () => {
    const [redis, origin] = [await start(), new Origin()];
    const join = () =>
      openCache({
        name: 'users',
        load: origin.load,
        lease: '300ms',
        busTimeout: '20s',
        bus: redisBus({ url: redis.url }),
      });
    const [writer, keys] = [await join(), Array.from({ length: 300 }, (_, id) => (id === 0 ? 'a' : `key ${id}`))];
    const ends = await Promise.all(keys.map((key) => writer.beginWrite([key])));
    await redis.cli('CONFIG', 'RESETSTAT');
    const { intents } = await linkOf(redisBus({ url: redis.url })).sync(REQUEST);
    expect(intents.flatMap((body) => JSON.parse(body).keys)).toHaveLength(keys.length);
    const newcomer = await join();
    for (const key of keys) await newcomer.get(key);
    expect(newcomer.stats().entries).toBe(0);
    expect(await redis.cli('INFO', 'commandstats')).not.toContain('hvals');
    await Promise.all(ends.map((end) => end()));
    await untilCached(newcomer);
  });
});
