// An awaited hit with the Redis bus, against lru-cache's `fetch`, which has no bus, and bentocache with its own.
import { BentoCache, bentostore } from 'bentocache';
import { memoryDriver } from 'bentocache/drivers/memory';
import { redisBusDriver, redisDriver } from 'bentocache/drivers/redis';
import { LRUCache } from 'lru-cache';
import { createCache } from '../../src/index.ts';
import { redisBus } from '../../src/redis.ts';
import { inTurn, ownCopy } from './measures.ts';
import { withRedis } from './redis.ts';

const keys = Array.from({ length: 1000 }, (_, rank) => `user:${rank}`);
let loads = 0;
const load = async (key: string): Promise<object> => ({ key, load: ++loads });

async function read(get: (key: string) => unknown, keys: readonly string[], passes: number): Promise<void> {
  for (let pass = 0; pass < passes; pass++) for (let index = 0; index < keys.length; index++) await get(keys[index]);
  await new Promise(setImmediate);
}

await withRedis(async (port) => {
  const connection = { host: '127.0.0.1', port };
  const ours = await createCache({ name: 'users', load, bus: redisBus({ url: `redis://127.0.0.1:${port}` }) });
  const lru = new LRUCache({ max: 10_000, fetchMethod: load });
  const store = bentostore()
    .useL1Layer(memoryDriver({ maxItems: 10_000 }))
    .useL2Layer(redisDriver({ connection }))
    .useBus(redisBusDriver({ connection }));
  const bento = new BentoCache({ default: 'store', stores: { store } });
  const contenders: { name: string; passes: number; get: (key: string) => unknown }[] = [
    { name: 'unstale', passes: 500, get: (key) => ours.get(key) },
    { name: 'lru-cache fetch', passes: 500, get: (key) => lru.fetch(key) },
    { name: 'bentocache getOrSet', passes: 10, get: (key) => bento.getOrSet({ key, factory: () => load(key) }) },
  ];
  for (const { get } of contenders) await read(get, keys, 1);
  const warm = loads;
  const loops = contenders.map(({ get, passes }) => ownCopy(read).bind(null, get, keys, passes));
  // The other contenders' loops block the event loop, and on a busy machine can outlast the lease.
  const [hits] = loops;
  loops[0] = () => ours.sync().then(hits);
  const rates = (await inTurn(loops, 11)).map((seconds, index) => (contenders[index].passes * keys.length) / seconds);
  await Promise.all([ours.close(), bento.disconnectAll()]);
  if (loads > warm) throw new Error(`${loads - warm} of the timed requests were not hits.`);
  for (const [index, { name }] of contenders.entries()) {
    const ratio = index === 0 ? '' : `; unstale is ${(rates[0] / rates[index]).toFixed(2)} times that`;
    console.log(`Awaited hits, ${name}: ${(rates[index] / 1e6).toFixed(3)} million a second${ratio}`);
  }
});
