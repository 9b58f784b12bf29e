// Sends a case's requests to the real server, and records when each was answered.
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, RESP_TYPES } from 'redis';
import { SERVERS } from '../../src/server/servers.ts';
import { type Batch, createBatch, REQUEST, UPDATE } from '../../src/workload/batch.ts';
import { startSite } from '../../test/support/servers/site.ts';
import { startRedisWith } from '../../test/support/servers/start.ts';
import type { Case } from './cases.ts';

const REQUESTS_PER_PURGE = 20;
/** Requests go in bursts this many milliseconds apart, which spares the timers. */
const BURST_MS = 20;

const HEADERS = {
  Server: 'Apache/2.4.62 (Debian)',
  'Content-Type': 'text/html; charset=utf-8',
  'Cache-Control': 'public, max-age=600',
  'X-Content-Type-Options': 'nosniff',
};

interface Client {
  readonly startedAt: number;
  /** Whether it was a hit. */
  read(key: number): Promise<boolean>;
  purge(key: number): Promise<unknown>;
  stop(): Promise<void>;
}

export interface Run {
  readonly hitRatio: number;
  readonly events: Batch;
  readonly meanKeyBytes: number;
}

const urlOf = (key: number): string => `/products/item-${key}`;
const redisKeyOf = (key: number): string => `product:item:${key}`;

async function connect({ server, requests, bytes, policy, ttl, purges = false }: Case): Promise<Client> {
  const { sizes } = requests;
  const routes = [{ pattern: server === 'redis' ? 'product:*' : '/products/*', ttl }];
  const settings = SERVERS[server].settings({ bytes, policy, purges, routes, entries: sizes.length, meanKeyBytes: 20 });
  const filler = Buffer.alloc(
    sizes.reduce((most, size) => Math.max(most, size), 0),
    'x',
  );
  const bodyOf = (key: number): Buffer => filler.subarray(0, sizes[key]);
  if (server !== 'redis') {
    const site = await startSite(server, settings, ({ url = '' }) => ({
      headers: HEADERS,
      body: bodyOf(Number(url.split('-')[1])),
    }));
    const read = async (key: number): Promise<boolean> => {
      const { status, hit } = await site.get(urlOf(key));
      if (status !== 200) throw new Error(`${server} answered ${status}.`);
      return hit;
    };
    return { ...site, read, purge: (key) => site.get(urlOf(key), { method: 'PURGE' }) };
  }
  const running = await startRedisWith(settings);
  const connected = await createClient({ url: `redis://127.0.0.1:${running.port}` }).connect();
  const redis = connected.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer });
  const expiry = Number.isFinite(ttl) ? { EX: ttl } : {};
  return {
    startedAt: running.startedAt,
    async read(key) {
      if ((await redis.get(redisKeyOf(key))) !== null) return true;
      // A value that cannot fit is refused, which is a miss like any other.
      await redis.set(redisKeyOf(key), bodyOf(key), expiry).catch((error) => {
        if (!error.message.startsWith('OOM')) throw error;
      });
      return false;
    },
    purge: (key) => redis.del(redisKeyOf(key)),
    stop() {
      connected.destroy();
      return running.stop();
    },
  };
}

/** One request at a time, spread over about this many seconds. A busy machine only makes it take longer. */
export async function runReal(test: Case, seconds: number): Promise<Run> {
  const { keys, sizes } = test.requests;
  const client = await connect(test);
  const events = { ...createBatch({ times: true, sizes: true, ttls: false }, 2 * keys.length), keyLimit: sizes.length };
  const note = (kind: number, key: number): void => {
    const at = events.length++;
    events.kinds[at] = kind;
    events.keys[at] = key;
    (events.sizes as Float64Array)[at] = sizes[key];
    (events.times as Float64Array)[at] = (Date.now() - client.startedAt) / 1000;
  };
  let hits = 0;
  try {
    const start = Date.now();
    for (const [index, key] of keys.entries()) {
      if (Date.now() < start + (index / keys.length) * seconds * 1000) await sleep(BURST_MS);
      if (test.purges && index % REQUESTS_PER_PURGE === 0) {
        note(UPDATE, key);
        await client.purge(key);
      }
      if (await client.read(key)) hits++;
      note(REQUEST, key);
    }
  } finally {
    await client.stop();
  }
  const nameOf = test.server === 'redis' ? redisKeyOf : urlOf;
  return { hitRatio: hits / keys.length, events, meanKeyBytes: nameOf(sizes.length >> 1).length };
}
