// Several processes read through caches, while writers that know nothing of them change rows, and things fail.
// Three more caches each lack one safeguard, and the checker must catch each in the fault that needs it.
import { fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { createCache } from '../../src/index.ts';
import { postgresBus } from '../../src/postgres.ts';
import { pgbouncerSuite, startPgBouncer, startPostgres } from './support/postgres.ts';
import { startProxy } from './support/proxy.ts';
import { remote } from './support/remote.ts';

const KEYS = 40;
/** The keys from here on are left to the tests, so that no later write hides a change that was missed. */
const BUSY_KEYS = 30;
const LEASE = 600;
const SOUND = ['direct', 'pooled', 'polling'];

const now = () => Number(process.hrtime.bigint()) / 1e6;
const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 20 });
const urlOf = ({ port }) => `postgres://postgres@127.0.0.1:${port}/postgres`;

pgbouncerSuite('the promise, for any writer', () => {
  const stops = [];
  const kept = async (starting) => {
    const part = await starting;
    stops.unshift(part.stop ?? (() => part.signal('SIGKILL')));
    return part;
  };
  let primary;
  /** Everybody reaches the database through `front`, and the buses reach that through `link`, or `pooled` and PgBouncer. */
  let front;
  let link;
  let pooled;
  let pool;
  let processes;
  let lastVersion = 0;
  /** Each says that from `at`, plus `slack`, the versions of `key` that it `outdates` must not be served. */
  let commits = [];

  const all = (command, argument) => Promise.all(processes.map(({ call }) => call(command, argument)));
  const untilAll = (field, time) => until(async () => Math.min(...(await all('progress', field))) > time);

  /** Returns the SQL of a change, and the function to call once it has been committed. */
  function change(key) {
    const version = ++lastVersion;
    const text = `UPDATE items SET version = ${version} WHERE id = ${key} AND version < ${version}`;
    return [
      text,
      (slack = LEASE) => commits.push({ key, version, at: now(), slack, outdates: (seen) => seen < version }),
    ];
  }

  async function update(key) {
    const [text, committed] = change(key);
    await pool.query(text);
    committed();
  }

  const updateOnceUp = (key) =>
    until(() =>
      update(key).then(
        () => true,
        () => false,
      ),
    );

  /** Runs a fault under a stream of writes, and returns the readers that broke the promise. */
  async function violators(fault) {
    let writing = true;
    const writeUntilTold = async (first, write) => {
      for (let key = first; writing; key = (key + 2) % BUSY_KEYS)
        await write(key)
          .catch(() => {})
          .then(() => sleep(15));
    };
    const throughCache = async (key) => {
      const [text, committed] = change(key);
      await processes[0].call('write', { label: 'direct', key, text });
      committed(0);
    };
    const before = commits.length;
    const writers = Promise.all([writeUntilTold(0, update), writeUntilTold(1, throughCache)]);
    const written = (slack, since) => until(() => commits.slice(since).some((commit) => commit.slack === slack));
    await written(LEASE, before);
    await fault();
    await written(0, commits.length);
    writing = false;
    await writers;
    return judge();
  }

  /** Waits for every reader to have had only hits, a lease after the last commit, so no check passes for want of them. */
  async function judge() {
    await untilAll('allHit', now() + LEASE);
    const isStale = ({ label, key, version, start, synced }) =>
      commits.some(({ at, slack, ...commit }) => {
        // Only the sound readers are instances of the cache that writes.
        const due = at + (SOUND.includes(label) ? slack : LEASE);
        return commit.key === key && commit.outdates(version) && (start > due || synced > at);
      });
    const labels = (await all('drain'))
      .flat()
      .filter(isStale)
      .map(({ label }) => label);
    return [...new Set(labels)];
  }

  const expectCaught = (labels, ...flawed) => {
    expect(labels.filter((label) => SOUND.includes(label))).toEqual([]);
    expect(labels).toEqual(expect.arrayContaining(flawed));
  };

  beforeAll(async () => {
    primary = await kept(startPostgres());
    front = await kept(startProxy(primary.port));
    link = await kept(startProxy(front.port));
    const bouncer = await kept(startPgBouncer(front.port));
    pooled = await kept(startProxy(Number(new URL(bouncer.url).port)));
    pool = new pg.Pool({ connectionString: urlOf(front) }).on('error', () => {});
    stops.unshift(() => pool.end());
    await pool.query(`CREATE TABLE items AS SELECT id, 0 AS version FROM generate_series(0, ${KEYS - 1}) AS id`);
    const script = new URL('support/checked-instance.js', import.meta.url);
    processes = await Promise.all([0, 1, 2].map(() => kept(remote(fork(script, { execArgv: [] })))));
    const url = urlOf(link);
    for (const [index, options] of [
      [0, { label: 'direct', bus: { url } }],
      [1, { label: 'pooled', bus: { url: urlOf(pooled), listenUrl: url }, freshness: 'renew' }],
      [2, { label: 'polling', bus: { url: urlOf(pooled) } }],
      [0, { label: 'no lease', name: 'a', bus: { url }, freshness: 'ttl-miss:1h' }],
      [1, { label: 'no snapshots', name: 'b', bus: { url, schema: 'in_order' } }],
      [2, { label: 'no resets', name: 'c', bus: { url }, ignoresResets: true }],
    ]) {
      const shared = { name: 'items', origin: urlOf(front), keys: KEYS, lease: `${LEASE}ms`, busTimeout: '1s' };
      await processes[index].call('open', { ...shared, ...options });
    }
    await untilAll('allHit', now());
    const { rows } = await pool.query("SELECT pg_get_functiondef('in_order.changes_since'::regproc) AS code");
    await pool.query(rows[0].code.replace(' OR xid = ANY (running)', ''));
  });
  afterAll(async () => {
    for (const stop of stops) await stop();
  });

  test('holds through long transactions that commit out of order', async () => {
    const fault = async () => {
      const long = await pool.connect();
      const [text, committed] = change(30);
      await long.query(`BEGIN; ${text}`);
      await update(31);
      await untilAll('synced', now() + LEASE);
      await long.query('COMMIT');
      committed();
      long.release();
    };
    expectCaught(await violators(fault), 'no snapshots');
  });

  test('holds through a silent link', async () => {
    const fault = async () => {
      link.silent = pooled.silent = true;
      await update(32);
      await untilAll('passed', now() + LEASE);
      link.silent = pooled.silent = false;
    };
    expectCaught(await violators(fault), 'no lease');
  });

  test('holds through killed backends and a paused reader', async () => {
    const kill =
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'postgres' AND pid <> pg_backend_pid()";
    const fault = async () => {
      processes[1].signal('SIGSTOP');
      for (const key of [33, 34, 35]) {
        await pool.query(kill).catch(() => {});
        await updateOnceUp(key);
        await sleep(LEASE / 2);
      }
      processes[1].signal('SIGCONT');
    };
    expectCaught(await violators(fault));
  });

  test.each([
    ['a restart', 'SIGINT'],
    ['a crash', 'SIGQUIT'],
  ])('holds through %s', async (_, signal) => {
    const fault = async () => {
      await primary.restart(signal);
      await updateOnceUp(36);
    };
    expectCaught(await violators(fault));
  });

  test('holds on a promoted replica that has lost commits', async () => {
    const stream = await kept(startProxy(primary.port));
    const replica = await kept(startPostgres({ replicaOf: stream.port }));
    const onReplica = createCache({
      name: 'items',
      load: () => 0,
      bus: postgresBus({ url: replica.url }),
      busTimeout: '30s',
    });
    await expect(onReplica).rejects.toThrow('is a read replica');
    const cutOff = async () => {
      stream.silent = true;
      await update(37);
    };
    expectCaught(await violators(cutOff));

    await primary.stop();
    const promoter = new pg.Client(replica.url);
    await promoter.connect();
    await promoter.query('SELECT pg_promote()');
    const { rows } = await promoter.query('SELECT version FROM items ORDER BY id');
    await promoter.end();
    const lost = commits.filter(({ key, version }) => version > rows[key].version);
    expect(lost.map(({ key }) => key)).toContain(37);
    commits = [
      ...commits.filter((commit) => !lost.includes(commit)),
      ...lost.map(({ key, version }) => ({ key, at: now(), slack: LEASE, outdates: (seen) => seen === version })),
    ];
    front.target = replica.port;
    expectCaught(await violators(() => update(38)), 'no resets');
  });
});
