import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { createCache, InputError, memoryBus } from '../../src/index.ts';
import { postgresBus } from '../../src/postgres.ts';
import { unstale } from '../support/cli.ts';
import { freePort } from '../support/redis.ts';
import { eventually, fresh, invalidations, USERS, useDatabase, warnings } from './support/database.ts';
import { postgresSuite } from './support/postgres.ts';

test.each([
  [{ bus: '' }, /^bus: give what/],
  [{ watch: [USERS] }, /watch needs a bus from postgresBus/],
  [{ watch: [USERS], bus: memoryBus() }, /watch needs a bus from postgresBus/],
  [{ watch: [{ table: 'users' }] }, /needs either key or tag/],
  [{ watch: [{ ...USERS, tag: 'team' }] }, /needs either key or tag/],
  [{ watch: [{ table: 'users', key: [] }] }, /at least one column/],
  [{ watch: [{ table: 'a.b.c', key: 'id' }] }, /neither table nor schema.table/],
  [{ watch: ['users'] }, /watch takes one object/],
])('createCache refuses %j', async (options, message) => {
  const opened = createCache({ load: () => 1, ...options });
  await expect(opened).rejects.toThrow(message);
  await expect(opened).rejects.toBeInstanceOf(InputError);
});

test('postgresBus refuses bad options, and a server that is down only stops the caching', async () => {
  expect(() => postgresBus({})).toThrow('either url or pool');
  expect(() => postgresBus({ url: 'redis://:secret@localhost' })).toThrow(/^url: give a PostgreSQL address/);
  expect(() => postgresBus({ pool: {} })).toThrow('give a Pool');
  const bus = postgresBus({ url: `postgres://127.0.0.1:${await freePort()}/none` });
  const warned = warnings();
  const cache = await createCache({ name: 'down', load: () => 1, bus, watch: [USERS] });
  expect([await cache.get(1), cache.stats().leased]).toEqual([1, false]);
  await expect(cache.sync()).rejects.toThrow(/ECONNREFUSED/);
  expect(warned()).toEqual(['UNSTALE_BUS_DOWN']);
  await cache.close();
});

postgresSuite('with PostgreSQL', () => {
  const db = useDatabase();

  describe('the set-up', () => {
    const printed = async (...flags) => (await unstale(['postgres', 'sql', ...flags])).stdout;

    test('quotes names, can run twice, serves another role, and can be removed', async () => {
      const [schema, table, key] = [`it's "$unstale$" %s`, '"A.b:\\c%"', `x'"\\ é$unstale1$`];
      const column = pg.escapeIdentifier(key);
      await db.sql(`CREATE TABLE ${table} (${column} text)`);
      const script = await printed('--schema', schema, '--watch', `${table}:${column}`, '--grant', 'guest');
      await db.psql(script + script);
      const pool = new pg.Pool({ connectionString: db.urlOf('guest') });
      const options = { name: "'\\\0😀", watch: [{ table, key }], load: () => 1 };
      const cache = await db.open(options, { url: undefined, pool, schema, install: false });
      const seen = invalidations();
      await db.sql(`INSERT INTO ${table} VALUES ($1)`, ['"\\ é\n😀']);
      await cache.sync();
      expect(seen).toEqual([['"\\ é\n😀']]);
      await cache.close();
      await db.psql(await printed('--schema', schema, '--watch', `${table}:${column}`, '--remove'));
      await db.sql(`DELETE FROM ${table}`);
      await expect(db.open(options, { schema, install: false })).rejects.toThrow('is missing');
      await db.psql(script);
      const removal = await printed('--schema', schema, '--remove');
      await db.psql(removal + removal);
      expect(await db.sql("SELECT count(*)::int FROM pg_trigger WHERE tgname ~ '^unstale'")).toBe(0);
      expect(await db.sql('SELECT count(*)::int FROM pg_namespace WHERE nspname = $1', [schema])).toBe(0);
    });

    test.each([['--watch', 'users:team'], ['--remove']])(
      'with %s gives way to writers, and leaves the lock_timeout as it was',
      async (...flags) => {
        await db.sql(await printed('--watch', 'users:id'));
        const [migration, long] = [await db.session(), await db.session()];
        await long('BEGIN; LOCK users IN ROW EXCLUSIVE MODE');
        const script = await printed(...flags);
        await expect(migration(`SET LOCAL lock_timeout = 1; ${script}`)).rejects.toThrow('is using a watched table');
        const migrated = migration(`SET LOCAL lock_timeout = '7min'; ${script} SHOW lock_timeout`);
        await eventually(() => db.admin('SELECT count(*)::int FROM pg_locks WHERE NOT granted')).toBe(1);
        const oursLocked = "SELECT count(*)::int FROM pg_locks WHERE relation = 'unstale.changes'::regclass";
        expect(await db.admin(oursLocked)).toBe(0);
        await db.sql("UPDATE users SET name = 'Other' WHERE id = 2");
        await long("UPDATE users SET name = 'Long' WHERE id = 1; COMMIT");
        expect(await migrated).toBe('7min');
      },
    );

    test('waits for no writer when there is nothing to change', async () => {
      const [cache, writer] = [await db.open(), await db.session()];
      await writer("BEGIN; UPDATE users SET name = 'Lovelace'");
      await db.sql(`SET LOCAL lock_timeout = 1; ${await printed('--watch', 'users:id')}`);
      await writer('COMMIT');
      expect(await fresh(cache, 1)).toEqual(['Lovelace']);
    });

    test('keeps one owner, and refuses a role whose triggers would make its writes fail', async () => {
      await db.sql(await printed('--grant', 'guest'));
      await db.admin(await printed('--watch', 'users:id'));
      const cache = await db.open({}, { install: false });
      await fresh(cache, 1);
      await db.sql("UPDATE users SET name = 'Lovelace'");
      expect(await fresh(cache, 1)).toEqual(['Lovelace']);
      await db.admin(
        'GRANT CREATE ON SCHEMA unstale TO guest; CREATE TABLE pets (id int); ALTER TABLE pets OWNER TO guest',
      );
      const theirs = db.open({ watch: { table: 'pets', key: 'id' } }, { url: db.urlOf('guest') });
      await expect(theirs).rejects.toThrow('belongs to the role app');
    });

    test('follows a table that has become a partition of its successor', async () => {
      const cache = await db.open();
      await db.sql(`ALTER TABLE users RENAME TO former; CREATE TABLE users (LIKE former) PARTITION BY RANGE (id);
        ALTER TABLE users ATTACH PARTITION former DEFAULT; ${await printed('--watch', 'users:id')}`);
      await fresh(cache, 1);
      await db.sql("UPDATE former SET name = 'Lovelace'");
      expect(await fresh(cache, 1)).toEqual(['Lovelace']);
    });

    test('says what is wrong', async () => {
      await db.sql('ALTER TABLE users ADD price numeric(5, 2); CREATE VIEW seen AS SELECT * FROM users');
      await expect(db.open({}, { install: false })).rejects.toThrow(
        /not set up.*"unstale postgres sql --watch users:id"/,
      );
      await expect(
        db.open(
          { watch: { table: 'shop."a.b"', key: ["it's", 'c'] } },
          { install: false, schema: 'bus', notify: false },
        ),
      ).rejects.toThrow(`sql --watch 'shop."a.b":it'\\''s,c' --schema bus --no-notify"`);
      await expect(db.open({}, { schema: 'public' })).rejects.toThrow('the schema public is in use');
      await db.open({ watch: [] });
      await expect(db.open({}, { install: false })).rejects.toThrow(/trigger unstale_\w+ on public.users is missing/);
      await expect(db.open({}, { url: db.urlOf('guest') })).rejects.toThrow(/permission denied.*--grant/);
      await expect(db.open({}, { url: db.urlOf('nobody') })).rejects.toThrow('role "nobody" does not exist');
      for (const [watch, message] of [
        [{ table: 'Users', key: 'id' }, 'there is no table "Users"'],
        [{ table: 'users', key: 'uid' }, 'has no column "uid"'],
        [{ table: 'users', key: 'price' }, 'its type (numeric(5,2))'],
        [{ table: 'seen', key: 'id' }, 'is not a table'],
      ]) {
        await expect(db.open({ watch })).rejects.toThrow(message);
      }
      const source = await db.sql("SELECT pg_get_functiondef('unstale.expect_version'::regproc)");
      await db.sql(source.replace('<> 1', '<> 2').replace('version 1', 'version 2'));
      await expect(db.open()).rejects.toThrow('is of version 2, and this unstale needs version 1');
    });

    test('does not queue behind a long transaction, and can be run by several instances at once', async () => {
      warnings();
      await db.sql('BEGIN; DELETE FROM users WHERE id = 3');
      const caches = await Promise.all([db.open(), db.open()]);
      expect(caches.map((cache) => cache.stats().leased)).toEqual([false, false]);
      await db.sql('COMMIT');
      await eventually(() => caches.map((cache) => cache.stats().leased)).toEqual([true, true]);
    });

    test.each([
      ['disabled', 'ALTER TABLE users DISABLE TRIGGER USER'],
      ['missing', 'ALTER TABLE users RENAME TO former; CREATE TABLE users AS TABLE former'],
      ['missing', 'CREATE TABLE heir () INHERITS (users)'],
    ])('stops the caching once a trigger is %s: %s', async (state, change) => {
      const [cache, warned] = [await db.open({ lease: '200ms' }), warnings()];
      await db.sql(change);
      await expect(cache.sync()).rejects.toThrow(`is ${state}`);
      await eventually(() => cache.stats().leased).toBe(false);
      if (state === 'disabled') expect(warned()).toEqual(['UNSTALE_BUS_REFUSED']);
    });
  });
});
