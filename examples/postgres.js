// psql changes a row under a running service, which then serves the new value. It needs pg, and psql on the path:
// `node examples/postgres.js postgres://localhost/scratch`. It makes a table and a schema there, and drops them again.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { createCache } from 'unstale';
import { postgresBus } from 'unstale/postgres';

const url = process.argv[2];
if (!url) {
  console.error('Give the address of a database, as in: node examples/postgres.js postgres://localhost/scratch');
  process.exit(2);
}

async function psql(command) {
  console.log(`psql -c "${command}"`);
  await promisify(execFile)('psql', ['-X', '-c', command, url]);
}

await psql("CREATE TABLE example_users AS SELECT 7 AS id, text 'Ada' AS name");

const pool = new pg.Pool({ connectionString: url });
const users = await createCache({
  name: 'users',
  load: async (id) => (await pool.query('SELECT name FROM example_users WHERE id = $1', [id])).rows[0]?.name,
  bus: postgresBus({ pool, install: true, schema: 'unstale_example' }),
  watch: [{ table: 'example_users', key: 'id' }],
});

const server = createServer(async (request, response) => {
  const { hits } = users.stats();
  const name = await users.get(request.url.slice(1)).catch(() => undefined);
  response.writeHead(name ? 200 : 404).end(`${name ?? 'Nobody'} (${users.stats().hits > hits ? 'hit' : 'miss'})`);
}).listen(0, '127.0.0.1');
await once(server, 'listening');

async function request(path) {
  const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`);
  console.log(`GET ${path} -> ${await response.text()}`);
}

try {
  await users.sync();
  await request('/7');
  await request('/7');
  await psql("UPDATE example_users SET name = 'Grace' WHERE id = 7");
  // Nobody tells the cache. It hears from the database, usually before psql has exited.
  while (users.stats().invalidations === 0) await sleep(1);
  await request('/7');
  await request('/7');
} finally {
  server.close();
  await users.close();
  await pool.query('DROP TABLE example_users; DROP SCHEMA unstale_example CASCADE');
  await pool.end();
}
