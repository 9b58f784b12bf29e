import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { deferred } from '../cache/support/origin.ts';
import { eventually, fresh, invalidations, USERS, useDatabase, warnings } from './support/database.ts';
import { pgbouncerSuite, postgresSuite, startPgBouncer } from './support/postgres.ts';

postgresSuite('with PostgreSQL', () => {
  const db = useDatabase();

  describe('a change', () => {
    test('invalidates just its keys, and nothing if it is rolled back', async () => {
      const cache = await db.open();
      await fresh(cache, 1, 2, 3, 4, 5, 6);
      const seen = invalidations();
      await db.sql(`BEGIN; DELETE FROM users; ROLLBACK;
        BEGIN; SAVEPOINT s; UPDATE users SET name = 'No'; ROLLBACK TO s;
        INSERT INTO users VALUES (4, 'Radia'); UPDATE users SET id = 5 WHERE id = 1; DELETE FROM users WHERE id = 2; COMMIT`);
      await db.psql('COPY users (id, name) FROM STDIN;\n6\tHedy\n\\.\n');
      expect(await fresh(cache, 1, 2, 3, 4, 5, 6)).toEqual([undefined, undefined, 'Edith', 'Radia', 'Ada', 'Hedy']);
      expect(seen.flat().sort()).toEqual(['1', '2', '4', '5', '6']);
      await db.sql('TRUNCATE users');
      await eventually(() => seen.at(-1)).toBe('clear');
      expect(await fresh(cache, 3)).toEqual([undefined]);
    });

    test.each([true, false])('arrives unasked with notify: %s, and is reloaded under renew', async (notify) => {
      const cache = await db.open({ freshness: 'renew' }, { notify });
      await fresh(cache, 1);
      await db.sql("UPDATE users SET name = 'Lovelace' WHERE id = 1");
      await eventually(() => cache.stats()).toMatchObject({ reloads: 1, misses: 1 });
      expect(await cache.get(1)).toBe('Lovelace');
      const notifiers = "SELECT count(*)::int FROM pg_proc WHERE proname ~ '^record_' AND prosrc ~ 'pg_notify'";
      expect(await db.sql(notifiers)).toBe(Number(notify));
    });

    test('in a burst seldom notifies, and still arrives unasked', async () => {
      const [cache, listener] = [await db.open(), new pg.Client(db.urlOf('app'))];
      let notifications = 0;
      await listener.on('notification', () => notifications++).connect();
      await listener.query('LISTEN unstale');
      const began = performance.now();
      await db.sql('DO $$ BEGIN FOR n IN 4..503 LOOP INSERT INTO users VALUES (n); COMMIT; END LOOP; END $$');
      const allowed = 12 + (performance.now() - began) / 20;
      await eventually(() => cache.stats().invalidations).toBe(500);
      await listener.end();
      expect(notifications).toBeGreaterThan(0);
      expect(notifications).toBeLessThanOrEqual(allowed);
    });

    test('voids a load in flight', async () => {
      const [loaded, held] = [deferred(), deferred()];
      const cache = await db.open();
      const load = () =>
        db
          .read('SELECT name FROM users WHERE id = 1')
          .then((name) => loaded.resolve() ?? held.promise.then(() => name));
      const slow = cache.get(1, { load });
      await loaded.promise;
      await db.sql("UPDATE users SET name = 'Lovelace' WHERE id = 1");
      await cache.sync();
      held.resolve();
      expect([await slow, await cache.get(1)]).toEqual(['Ada', 'Lovelace']);
    });

    test('is found if it commits out of order, and holds up no other', async () => {
      const [cache, long] = [await db.open(), await db.session()];
      await long("BEGIN; UPDATE users SET name = 'Late' WHERE id = 1");
      await fresh(cache, 1, 2);
      await db.sql("UPDATE users SET name = 'Early' WHERE id = 2");
      expect(await fresh(cache, 1, 2)).toEqual(['Ada', 'Early']);
      await long('COMMIT');
      expect(await fresh(cache, 1, 2)).toEqual(['Late', 'Early']);
    });

    test('is found through cascades, foreign keys, several columns and tags', async () => {
      await db.sql(`CREATE TABLE teams (id int PRIMARY KEY); INSERT INTO teams VALUES (10), (20);
        ALTER TABLE users ADD FOREIGN KEY (team) REFERENCES teams ON DELETE CASCADE;
        CREATE TABLE posts (author int, day date)`);
      const watch = [
        { table: 'public.users', key: ['team', 'id'], prefix: 'user ' },
        { table: 'posts', tag: ['author', 'day'], prefix: 'by ' },
      ];
      await expect(db.open({ watch })).rejects.toThrow('A watch with a tag needs tags');
      const cache = await db.open({ watch, load: (key) => key, tags: (key) => [`by ${key.at(-1)}:2020-01-31`] });
      await fresh(cache, 'user 10:1', 'user 10:2', 'user 20:3');
      const seen = invalidations();
      await db.sql(
        "DELETE FROM teams WHERE id = 20; SET DateStyle = German; INSERT INTO posts VALUES (1, '2020-01-31'), (NULL, NULL)",
      );
      await cache.sync();
      expect([seen, cache.stats().entries]).toEqual([[['user 20:3'], ['by 1:2020-01-31']], 1]);
    });

    test('is found in partitions, however they come and go', async () => {
      await db.sql(`DROP TABLE users; CREATE TABLE users (id int, name text) PARTITION BY RANGE (id);
        CREATE TABLE low PARTITION OF users FOR VALUES FROM (0) TO (10); INSERT INTO users VALUES (1, 'Ada');
        CREATE TABLE high (name text, id int); INSERT INTO high VALUES ('Grace', 11)`);
      const cache = await db.open();
      for (const [change, ...names] of [
        ["UPDATE low SET name = 'A'", 'A', undefined],
        ['ALTER TABLE users ATTACH PARTITION high FOR VALUES FROM (10) TO (20)', 'A', 'Grace'],
        ["UPDATE high SET name = 'G'", 'A', 'G'],
        ['TRUNCATE high', 'A', undefined],
        ['UPDATE users SET id = 11', undefined, 'A'],
        ['DROP TABLE high', undefined, undefined],
      ]) {
        await fresh(cache, 1, 11);
        await db.sql(change);
        expect(await fresh(cache, 1, 11), change).toEqual(names);
      }
    });

    test('is found under the replica role, in a rewrite, and while the trigger was off for a moment', async () => {
      const [cache, warned] = [await db.open(), warnings()];
      for (const [change, name] of [
        ["SET LOCAL session_replication_role = replica; UPDATE users SET name = 'a'", 'a'],
        ['ALTER TABLE users ALTER name TYPE text USING upper(name)', 'A'],
        ["ALTER TABLE users DROP name, ADD name text DEFAULT 'b'", 'b'],
        [
          "ALTER TABLE users DISABLE TRIGGER USER; UPDATE users SET name = 'c'; ALTER TABLE users ENABLE TRIGGER USER",
          'c',
        ],
      ]) {
        await fresh(cache, 1);
        await db.admin(change);
        expect(await fresh(cache, 1), change).toEqual([name]);
      }
      expect(warned()).toEqual(['UNSTALE_TRIGGER_NOT_ALWAYS']);
    });

    test.each([
      ['table', 'ALTER TABLE users RENAME TO t; ALTER TABLE spare RENAME TO users; ALTER TABLE t RENAME TO spare'],
      [
        'schema',
        'ALTER SCHEMA public RENAME TO s; ALTER SCHEMA spare RENAME TO public; ALTER SCHEMA s RENAME TO spare',
      ],
    ])('is found when a %s is swapped, and swapped back before the next renewal', async (_, swap) => {
      await db.sql(`CREATE TABLE spare AS SELECT 1 AS id, text 'Spare' AS name;
        CREATE SCHEMA spare; CREATE TABLE spare.users AS TABLE spare`);
      const cache = await db.open();
      await cache.sync();
      await db.admin(swap);
      const during = await cache.get(1);
      await db.admin(swap);
      expect([during, ...(await fresh(cache, 1))]).toEqual(['Spare', 'Ada']);
    });

    test('of many rows becomes one clear', async () => {
      const cache = await db.open();
      await fresh(cache, 5000);
      const seen = invalidations();
      await db.sql("INSERT INTO users SELECT id, 'Many' FROM generate_series(4, 5000) AS id");
      expect([await fresh(cache, 5000), seen]).toEqual([['Many'], ['clear']]);
      expect(await db.sql('SELECT count(*)::int FROM unstale.changes')).toBeLessThanOrEqual(1001);
    });

    test('is recorded once among the instances, whether or not it went through write', async () => {
      const lines = [];
      const options = { lease: '1s', record: { sink: { write: (text) => lines.push(...text.split('\n')) } } };
      const caches = [await db.open({ lease: '1s' }), await db.open(options), await db.open(options)];
      const rename = () => db.sql("UPDATE users SET name = name || '!' WHERE id = 1");
      await rename().then(rename);
      for (const cache of caches) await cache.sync();
      await caches[2].write(1, rename);
      for (const cache of caches) await cache.close();
      expect(lines.filter((line) => line.includes(',update,'))).toHaveLength(3);
    });
  });

  test('a key that PostgreSQL would spell otherwise is never stored', async () => {
    const [cache, warned] = [await db.open(), warnings()];
    expect([await cache.get('01'), await cache.get(' 1'), await cache.get(1n)]).toEqual(['Ada', 'Ada', 'Ada']);
    expect([cache.stats().entries, warned()]).toEqual([1, ['UNSTALE_UNWATCHED_KEY']]);
  });

  test('nor is it stored because a watch of a text column could announce it', async () => {
    await db.sql('CREATE TABLE notes (about text); CREATE TABLE tokens (id uuid)');
    const watch = [USERS, { table: 'notes', key: 'about' }, { table: 'tokens', key: 'id' }];
    const [cache, warned] = [await db.open({ watch, load: (key) => key }), warnings()];
    const uuid = 'abcdef01-0000-4000-8000-000000000000';
    await fresh(cache, '1', 'ada', uuid);
    await cache.getMany(['02', '+1', uuid.toUpperCase(), uuid.replaceAll('-', '')]);
    expect([cache.stats().entries, warned()]).toEqual([3, ['UNSTALE_UNWATCHED_KEY']]);
  });

  pgbouncerSuite('behind PgBouncer', () => {
    test('a database that does not exist is an error', async () => {
      const bouncer = await startPgBouncer(db.server.port);
      onTestFinished(() => bouncer.stop());
      await expect(db.open({}, { url: `${bouncer.url}_typo` })).rejects.toThrow('"postgres_typo" does not exist');
    });
  });

  describe('a writer', () => {
    test('needs no rights, keeps its lastval, and neither waits nor conflicts when serializable', async () => {
      const cache = await db.open();
      await db.sql('CREATE SEQUENCE ids START 77; GRANT ALL ON users, ids TO guest');
      await fresh(cache, 100, 200);
      const writers = await Promise.all([db.session('guest'), db.session('guest')]);
      for (const [index, writer] of writers.entries()) {
        await writer(`BEGIN ISOLATION LEVEL SERIALIZABLE; SET lock_timeout = 1; SELECT nextval('ids')`);
        await writer(`INSERT INTO users SELECT ${index + 1} * 100 + n, 'New' FROM generate_series(0, 30) AS n`);
        expect(await writer('SELECT lastval()::int')).toBe(77 + index);
        await cache.sync();
      }
      expect(await db.admin("SELECT count(*)::int FROM pg_locks WHERE mode = 'SIReadLock'")).toBe(0);
      for (const writer of writers) await writer('COMMIT');
      expect(await fresh(cache, 100, 200)).toEqual(['New', 'New']);
      await expect(writers[0]('SELECT * FROM unstale.changes')).rejects.toThrow('permission denied');
    });

    test('can commit in two phases without notifications, and the cache warns if they are on', async () => {
      await db.sql('CREATE TABLE payments (id int)');
      const [options, warned] = [{ watch: { table: 'payments', key: 'id' } }, warnings()];
      const cache = await db.open(options, { notify: false });
      await fresh(cache, 1);
      await db.sql("BEGIN; INSERT INTO payments VALUES (1); PREPARE TRANSACTION 'payment'");
      await db.sql("COMMIT PREPARED 'payment'");
      await cache.sync();
      expect([cache.stats().entries, warned()]).toEqual([0, []]);
      await (await db.open(options)).sync();
      expect(warned()).toEqual(['UNSTALE_TWO_PHASE']);
    });

    test('goes on when the key column changes its type or its name', async () => {
      const cache = await db.open();
      await db.sql("UPDATE users SET name = 'a'; ALTER TABLE users ALTER id TYPE bigint");
      await fresh(cache, 1, 2);
      const seen = invalidations();
      await db.sql("UPDATE users SET name = 'b' WHERE id = 1");
      expect([await fresh(cache, 1, 2), seen]).toEqual([['b', 'a'], [['1']]]);
      warnings();
      await db.sql("ALTER TABLE users RENAME id TO number; UPDATE users SET name = 'c'");
      await expect(cache.sync()).rejects.toThrow('the table "users" has no column "id"');
    });
  });
});
