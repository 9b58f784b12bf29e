// What a watch costs, and how soon it acts. `npm run bench -- postgres` starts a PostgreSQL, and prints the two tables
// of docs/postgres.md.
import { channel } from 'node:diagnostics_channel';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { createCache, type LiveCache } from '../src/index.ts';
import { postgresBus } from '../src/postgres.ts';
import { median, quantile } from './cache/measures.ts';
import { type Server, withPostgres } from './postgres/server.ts';

const ROWS = 100_000;
const CLIENTS = 4;
const ROUNDS = 5;
const COMMITS = 100;
/** Each has a table of its own. */
const CASES = [
  { label: 'No triggers', table: 'plain', notify: undefined },
  { label: 'With NOTIFY', table: 'notifying', notify: true },
  { label: 'Without NOTIFY', table: 'polled', notify: false },
];
type Case = (typeof CASES)[number];

const row = (...cells: readonly string[]): void => console.log(`| ${cells.join(' | ')} |`);
const change = (ratio: number): string => `${ratio < 1 ? '−' : '+'}${Math.abs(100 * ratio - 100).toFixed(0)}%`;

/** Triggers record only while an instance runs, so every measurement of them has one. */
async function watching({ url }: Server, { table, notify }: Case): Promise<LiveCache<string, number> | undefined> {
  if (notify === undefined) return undefined;
  const bus = postgresBus({ url, install: true, notify });
  const cache = await createCache({
    name: table,
    load: () => 0,
    bus,
    watch: [{ table, key: 'id' }],
    busTimeout: '20s',
  });
  await cache.sync();
  return cache;
}

/** From just before the UPDATE is sent, so a delay includes the statement and its commit. */
async function delays(server: Server, each: Case): Promise<number[]> {
  const cache = await watching(server, each);
  const writer = new (createRequire(import.meta.url)('pg').Client)(server.url);
  await writer.connect();
  const invalidations = channel('unstale:invalidate');
  let heard = (): void => {};
  const listener = (): void => heard();
  invalidations.subscribe(listener);
  const times: number[] = [];
  for (let id = 1; id <= COMMITS; id++) {
    // Commits must fall at every point between two polls.
    await sleep(Math.random() * 50);
    const arrival = new Promise<number>((resolve) => (heard = () => resolve(performance.now())));
    const sent = performance.now();
    await writer.query(`UPDATE ${each.table} SET balance = balance + 1 WHERE id = ${id}`);
    times.push((await arrival) - sent);
  }
  invalidations.unsubscribe(listener);
  await Promise.all([writer.end(), cache?.close()]);
  return times;
}

async function pgbench(server: Server, each: Case, flush: string): Promise<{ rate: number; cpu: number }> {
  const cache = await watching(server, each);
  const script = `\\set id random(1, ${ROWS})\nUPDATE ${each.table} SET balance = balance + 1 WHERE id = :id;`;
  const url = `${server.url}?options=--synchronous_commit%3D${flush}`;
  const before = server.sessionsCpu();
  const report = await server.run('pgbench', ['-n', '-f', '-', '-c', String(CLIENTS), '-T', '1', url], script);
  await sleep(50);
  const cpu = server.sessionsCpu() - before;
  await cache?.sync();
  const count = Number(/actually processed: (\d+)/.exec(report)?.[1]);
  // A key that is updated twice between two reads counts once.
  if (cache && cache.stats().invalidations < count * 0.9) throw new Error('The triggers did not record the updates.');
  await cache?.close();
  await sleep(20);
  return { rate: Number(/tps = ([\d.]+)/.exec(report)?.[1]), cpu: (cpu / count) * 1e6 };
}

await withPostgres(async (server) => {
  for (const { table } of CASES) {
    const create = `CREATE TABLE ${table} (id int PRIMARY KEY, balance int, filler char(84));
      INSERT INTO ${table} SELECT generate_series(1, ${ROWS}), 0, ''; VACUUM ANALYZE ${table};`;
    await server.run('psql', ['-Xq', server.url], create);
  }
  row('Triggers', 'Median delay', '99th percentile');
  for (const each of CASES.slice(1)) {
    const times = await delays(server, each);
    row(each.label, `${median(times).toFixed(1)} ms`, `${quantile(times, 0.99).toFixed(1)} ms`);
  }
  console.log();
  row('`synchronous_commit`', 'Triggers', 'Updates a second', "Writer's CPU time an update");
  for (const flush of ['on', 'off']) {
    const runs = CASES.map((): { rate: number; cpu: number }[] => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, each] of CASES.entries()) runs[index].push(await pgbench(server, each, flush));
    }
    for (const [index, { label }] of CASES.entries()) {
      const cell = (field: 'rate' | 'cpu', unit: string): string => {
        const [plain, own] = [runs[0], runs[index]].map((results) => median(results.map((result) => result[field])));
        return `${Math.round(own).toLocaleString('en')}${unit}${index > 0 ? ` (${change(own / plain)})` : ''}`;
      };
      row(`\`${flush}\``, label, cell('rate', ''), cell('cpu', ' µs'));
    }
  }
});
