import { execFile } from 'node:child_process';
import { channel } from 'node:diagnostics_channel';
import { promisify } from 'node:util';
import pg from 'pg';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, vi } from 'vitest';
import { postgresBus } from '../../../src/postgres.ts';
import { openCache } from '../../cache/support/origin.ts';
import { program, startPostgres } from './postgres.ts';
import { PATIENTLY } from './remote.ts';

export const USERS = { table: 'users', key: 'id' };
export const eventually = (read) => expect.poll(read, { ...PATIENTLY, interval: 5 });

/** One server for a suite. Each test starts with only a table of three users, and no superuser is involved. */
export function useDatabase() {
  const db = {
    urlOf: (role) => db.server.url.replace('postgres@', `${role}@`),
    /** A session of its own, as the function that runs SQL on it and gives the first value. */
    async session(role = 'app') {
      const client = new pg.Client(db.urlOf(role)).on('error', () => {});
      await client.connect();
      onTestFinished(() => client.end());
      return async (text, values) =>
        [await client.query({ text, values, rowMode: 'array' })].flat().at(-1).rows[0]?.[0];
    },
    psql(input) {
      const running = promisify(execFile)(program('psql'), ['-Xq', '-v', 'ON_ERROR_STOP=1', db.urlOf('app')]);
      running.child.stdin.end(input);
      return running;
    },
    /** A cache of the users' names. With this lease, no renewal comes unless the test asks for one. */
    open: (options = {}, bus = {}) =>
      openCache({
        name: 'users',
        load: (id) => db.read('SELECT name FROM users WHERE id = $1', [id]),
        watch: [USERS],
        lease: '60s',
        busTimeout: '30s',
        bus: postgresBus({ url: db.urlOf('app'), install: true, ...bus }),
        ...options,
      }),
  };
  beforeAll(async () => {
    db.server = await startPostgres({ settings: ['fsync=off', 'max_prepared_transactions=2'] });
  });
  afterAll(() => db.server.stop());
  beforeEach(async () => {
    db.admin = await db.session('postgres');
    if (await db.admin("SELECT 1 FROM pg_roles WHERE rolname = 'app'"))
      await db.admin('DROP OWNED BY app, guest CASCADE');
    else await db.admin('CREATE ROLE app LOGIN; CREATE ROLE guest LOGIN');
    await db.admin('GRANT CREATE ON DATABASE postgres TO app; GRANT ALL ON SCHEMA public TO app');
    [db.sql, db.read] = await Promise.all([db.session(), db.session()]);
    await db.sql(`CREATE TABLE users (id int PRIMARY KEY, name text, team int);
      INSERT INTO users VALUES (1, 'Ada', 10), (2, 'Grace', 10), (3, 'Edith', 20)`);
  });
  return db;
}

/** Gets these keys one by one once the cache has caught up, and checks that all are then held. */
export async function fresh(cache, ...keys) {
  await cache.sync();
  const values = [];
  for (const key of keys) values.push(await cache.get(key));
  const { hits } = cache.stats();
  for (const key of keys) await cache.get(key);
  expect(cache.stats().hits - hits).toBe(keys.length);
  return values;
}

/** From now on, each invalidation: its keys, its tags, or 'clear'. */
export function invalidations() {
  const seen = [];
  const listener = ({ keys, tags }) => seen.push(keys ?? tags ?? 'clear');
  channel('unstale:invalidate').subscribe(listener);
  onTestFinished(() => void channel('unstale:invalidate').unsubscribe(listener));
  return seen;
}

export function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([, { code }]) => code);
}
