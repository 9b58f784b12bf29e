// A process that reads every row through its caches, over and over, and notes when it last saw each version.
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { createCache } from 'unstale';
import { postgresBus } from 'unstale/postgres';
import { serve } from './serve.js';

/** The same clock in every process of a machine. */
const now = () => Number(process.hrtime.bigint()) / 1e6;

/** A bus that hides from its cache that the server has lost its state. */
const unsuspecting = (bus) => ({
  watches: true,
  link(name, _, watcher) {
    watcher.cleared = () => {};
    const link = bus.link(name, () => {}, watcher);
    const sync = link.sync.bind(link);
    link.sync = async (request) => ({
      ...(await sync(request)),
      epoch: 'one',
      intents: request.epoch ? undefined : [],
    });
    return link;
  },
});

const readers = new Map();
let pool;

async function readForEver(reader, keys) {
  const { cache } = reader;
  for (let pass = 0; ; pass++) {
    const [began, { hits }] = [now(), cache.stats()];
    if (pass % 8 === 0)
      cache.sync().then(
        () => (reader.synced = began),
        () => {},
      );
    const read = async (key) => {
      const times = { start: now(), synced: reader.synced };
      const version = await cache.get(key);
      reader.sightings[`${key} ${version}`] = { key, version, ...times };
    };
    await Promise.allSettled(Array.from({ length: keys }, (_, key) => read(key)));
    reader.passed = began;
    if (cache.stats().hits - hits === keys) reader.allHit = began;
    await sleep(25);
  }
}

const commands = {
  async open({ label, origin, keys, bus, ignoresResets, ...options }) {
    pool ??= new pg.Pool({ connectionString: origin, max: 2 }).on('error', () => {});
    const real = postgresBus({ ...bus, install: true });
    const cache = await createCache({
      load: async (id) => (await pool.query('SELECT version FROM items WHERE id = $1', [id])).rows[0].version,
      watch: [{ table: 'items', key: 'id' }],
      bus: ignoresResets ? unsuspecting(real) : real,
      ...options,
    });
    readers.set(label, { cache, sightings: {}, synced: 0, passed: 0, allHit: 0 });
    void readForEver(readers.get(label), keys);
  },
  write: ({ label, key, text }) => readers.get(label).cache.write(key, () => pool.query(text).then(() => {})),
  /** When the slowest reader began its last pass, its last pass with only hits, or its last sync. */
  progress: (field) => Math.min(...[...readers.values()].map((reader) => reader[field])),
  drain: () =>
    [...readers].flatMap(([label, reader]) => {
      const sightings = Object.values(reader.sightings);
      reader.sightings = {};
      return sightings.map((sighting) => ({ label, ...sighting }));
    }),
};

serve(commands);
