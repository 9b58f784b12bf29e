// What keeps the bus's tables short must never hide a change.
import { execFile } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, fresh, invalidations, useDatabase } from './support/database.ts';
import { pgbouncerSuite, postgresSuite, program, startPgBouncer } from './support/postgres.ts';
import { startProxy } from './support/proxy.ts';

postgresSuite('with PostgreSQL', () => {
  const db = useDatabase();
  const transactions = (count, statement = 'PERFORM pg_current_xact_id()') =>
    db.sql(
      `DO $$ BEGIN SET synchronous_commit = off; FOR n IN 1..${count} LOOP ${statement}; COMMIT; END LOOP; END $$`,
    );
  const recorded = () => db.sql('SELECT count(*)::int FROM unstale.changes');
  const rename = (id, name) => `UPDATE users SET name = '${name}' WHERE id = ${id}`;

  /** A cache that hears nothing from `cut` until `mend`. */
  async function severable(options) {
    const proxy = await startProxy(db.server.port);
    onTestFinished(proxy.stop);
    const cache = await db.open(options, { url: `postgres://app@127.0.0.1:${proxy.port}/postgres` });
    const mend = () => {
      proxy.silent = false;
      proxy.reset();
      return eventually(() => cache.sync().then(() => true)).toBe(true);
    };
    return { cache, cut: () => (proxy.silent = true), mend };
  }

  test('with no instance running, the table of changes stops growing', async () => {
    await (await db.open()).close();
    await transactions(70, 'INSERT INTO users SELECT n * 1000 + row FROM generate_series(1, 900) AS row');
    expect(await recorded()).toBeLessThan(51_000);
    await transactions(31_000, 'INSERT INTO users VALUES (-n)');
    const most = await recorded();
    await transactions(100, rename(1, 'Unheard'));
    expect([await recorded(), most < 81_000]).toEqual([most, true]);
  });

  test('changes that the triggers left out are owned up to, even those that commit later', async () => {
    const [{ cache, cut, mend }, long] = [await severable(), await db.session()];
    await fresh(cache, 1, 2);
    cut();
    await transactions(31_000);
    await db.sql(rename(1, 'Unrecorded'));
    await long(`BEGIN; ${rename(2, 'Later')}`);
    expect(await recorded()).toBe(0);
    await mend();
    expect(await fresh(cache, 1, 2)).toEqual(['Unrecorded', 'Grace']);
    await long('COMMIT');
    expect(await fresh(cache, 1, 2)).toEqual(['Unrecorded', 'Later']);
  });

  test('trimming spares a long transaction, and an instance that it leaves behind starts again', async () => {
    const [current, long] = [await db.open(), await db.session()];
    const { cache: behind, cut, mend } = await severable({ name: 'behind' });
    await fresh(behind, 1);
    cut();
    await db.sql(rename(1, 'Trimmed'));
    await long(`BEGIN; ${rename(2, 'Later')}`);
    await fresh(current, 2);
    const seen = invalidations();
    for (let round = 0; round < 3; round++) await transactions(10_001).then(() => current.sync());
    expect(await recorded()).toBe(0);
    await long('COMMIT');
    await transactions(10_001);
    expect([await fresh(current, 2), seen]).toEqual([['Later'], [['2']]]);
    await mend();
    expect(await fresh(behind, 1)).toEqual(['Trimmed']);
  });

  test('the log of writes is trimmed, and an instance that it leaves behind starts again', async () => {
    const options = { watch: [], lease: '300ms' };
    const [writer, { cache, cut, mend }] = [await db.open(options), await severable(options)];
    cut();
    await Promise.all(Array.from({ length: 130 }, (_, key) => writer.invalidate(String(key).repeat(40_000))));
    expect(await db.sql('SELECT sum(octet_length(body))::int FROM unstale.log')).toBeLessThan(8_300_000);
    await mend();
    expect(cache.stats().resets).toBe(1);
  });

  pgbouncerSuite('through PgBouncer', () => {
    test('nothing is left on its sessions, and listenUrl brings notifications', async () => {
      const bouncer = await startPgBouncer(db.server.port);
      onTestFinished(bouncer.stop);
      await (await db.open()).close();
      const slow = { url: bouncer.url, poll: '60s' };
      const [deaf, listening] = [await db.open({}, slow), await db.open({}, { ...slow, listenUrl: db.urlOf('guest') })];
      const listeners = "SELECT array_agg(usename::text) FROM pg_stat_activity WHERE query ~ '; LISTE[N] '";
      await eventually(() => db.admin(listeners)).toEqual(['guest']);
      const pooled = new pg.Client(bouncer.url);
      await pooled.connect();
      // The pooler takes its sessions in turn.
      for (let turn = 0; turn < 6; turn++)
        expect((await pooled.query('SELECT pg_listening_channels()')).rows).toEqual([]);
      await pooled.end();
      await fresh(deaf, 1).then(() => fresh(listening, 1));
      await db.sql(rename(1, 'Heard'));
      await eventually(() => listening.stats().invalidations).toBe(1);
      expect(await fresh(deaf, 1)).toEqual(['Heard']);
    });
  });

  test('the example shows psql changing a row under a service', async () => {
    const env = { ...process.env, PATH: `${dirname(program('psql'))}${delimiter}${process.env.PATH}` };
    const { stdout } = await promisify(execFile)(process.execPath, ['examples/postgres.js', db.urlOf('app')], { env });
    expect(stdout.match(/(Ada|Grace) \(\w+\)/g)).toEqual(['Ada (miss)', 'Ada (hit)', 'Grace (miss)', 'Grace (hit)']);
  });

  test('the CommonJS build waits for a write, and then lets its process exit', async () => {
    const code = `
      const { createCache } = require('./dist/cjs/index.cjs');
      const bus = require('./dist/cjs/postgres.cjs').postgresBus({ url: '${db.urlOf('app')}', install: true });
      createCache({ name: 'n', load: () => 1, bus, watch: { table: 'users', key: 'id' }, lease: '300ms', busTimeout: '20s' })
        .then((cache) => cache.write(1, () => 'written')).then(console.log);`;
    expect((await promisify(execFile)(process.execPath, ['--eval', code])).stdout).toBe('written\n');
  });

  test('a transaction that was prepared before a crash is found when it commits', async () => {
    const cache = await db.open(
      { load: async (id) => (await db.session())(`SELECT name FROM users WHERE id = ${id}`) },
      { notify: false },
    );
    await db.sql(`BEGIN; ${rename(1, 'Prepared')}; PREPARE TRANSACTION 'two'`);
    await db.server.restart('SIGQUIT');
    await eventually(() => cache.sync().then(() => true)).toBe(true);
    expect(await fresh(cache, 1)).toEqual(['Ada']);
    await (await db.session())("COMMIT PREPARED 'two'");
    expect(await fresh(cache, 1)).toEqual(['Prepared']);
  });
});
