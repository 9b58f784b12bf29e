// A process with caches that a test drives by message. Its origin is a folder with a file for each key.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { releasedScriptBus } from './released-script.js';
import { serve } from './serve.js';

// A folder with another build of the package may be named after 'serve'.
const build = process.argv[2] === 'serve' && process.argv[3];
const entry = (name, file) => import(build ? pathToFileURL(join(build, file)).href : name);
const { clusterBus, createCache } = await entry('unstale', 'index.js');

let cache;
let folder;
let hold;
let reading;

function read(key) {
  try {
    return Number(readFileSync(join(folder, key), 'utf8'));
  } catch {
    return 0;
  }
}

function store(key, version) {
  writeFileSync(join(folder, `${key}.new`), String(version));
  renameSync(join(folder, `${key}.new`), join(folder, key));
}

const row = (key, version) => ({ key, version, at: new Date(version), bytes: Buffer.from(key), big: 2n ** 70n });

function save(key) {
  const version = read(key) + 1;
  store(key, version);
  return row(key, version);
}

async function load(key) {
  const loaded = row(key, read(key));
  const held = hold?.taken ? undefined : hold;
  if (held) await new Promise((resolve) => (held.taken = resolve));
  return loaded;
}

export const commands = {
  async open({ origin, url, pushes, releasedScript, postgres, ...options }, bus) {
    folder = origin;
    hold = undefined;
    if (releasedScript) bus = await releasedScriptBus(url);
    if (postgres) bus = (await import('unstale/postgres')).postgresBus({ ...postgres, install: true });
    bus ??= url ? (await entry('unstale/redis', 'redis.js')).redisBus({ url }) : clusterBus();
    const revalidate = (key, copy) => copy.version === read(key);
    const version = pushes ? (value) => value.version : undefined;
    cache = await createCache({ load, revalidate, version, tags: ({ key }) => [key[0]], bus, ...options });
  },
  get: async (key) => (await cache.get(key)).version,
  async types(key) {
    const { at, bytes, big } = await cache.get(key);
    return [at instanceof Date && at.getTime(), Buffer.isBuffer(bytes) && bytes.toString(), String(big + 1n)];
  },
  async write(key) {
    const { version } = await cache.write(key, () => save(key));
    store(`${key}.acknowledged`, version);
    return version;
  },
  writeAndThrow: (key) => cache.write(key, () => Promise.reject(new Error(`saved ${save(key).version}`))),
  /** Answers once the commit has changed the origin. The commit ends on `release`. */
  beginWrite: (key) =>
    new Promise((committed) => {
      hold = {};
      const commit = () => new Promise((resolve) => committed((hold.taken = resolve) && save(key).version));
      hold.outcome = cache.write(key, commit).catch((error) => error.name);
    }),
  invalidate: (key) => cache.invalidate(save(key).key),
  invalidateTag: (key) => cache.invalidateTag(save(key).key[0]),
  clear: (key) => save(key) && cache.clear(),
  /** Starts a get whose load takes the origin's value, and returns it on `release`. */
  beginGet(key) {
    hold = {};
    hold.outcome = commands.get(key);
  },
  release() {
    hold.taken();
    return hold.outcome;
  },
  /** Reads until told to stop, checking each value against the last write acknowledged before the read began. */
  startReading(key) {
    const tally = { reads: 0, violations: 0, stop: false };
    const loop = async () => {
      for (; !tally.stop; tally.reads++) {
        const least = read(`${key}.acknowledged`);
        if ((await commands.get(key)) < least) tally.violations++;
        await sleep(2);
      }
    };
    reading = { tally, done: loop() };
  },
  async stopReading() {
    reading.tally.stop = true;
    await reading.done;
    return reading.tally;
  },
  sync: () => cache.sync(),
  stats: () => cache.stats(),
  close: () => cache.close(),
};

if (process.argv[2] === 'serve') serve(commands);
