// Safe ways to use the cache with database transactions: node examples/transactions.js postgres://localhost/scratch
// It makes a table named example_users, and drops it at the end.
import { AsyncLocalStorage } from 'node:async_hooks';
import pg from 'pg';
import { createCache } from 'unstale';

const pool = new pg.Pool({ connectionString: process.argv[2] });
// As in many ORMs, a query joins the transaction that its caller is in.
const current = new AsyncLocalStorage();
const query = (text, values) => (current.getStore() ?? pool).query(text, values);

/** `work` is given a function with which to ask for something to be done once the transaction has ended. */
async function transaction(work) {
  const [client, afterwards] = [await pool.connect(), []];
  try {
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
    const result = await current.run(client, work, (callback) => afterwards.push(callback));
    await client.query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  } finally {
    client.release();
    await Promise.all(afterwards.map((callback) => callback()));
  }
}

const read = async (id) => (await query('SELECT name FROM example_users WHERE id = $1', [id])).rows[0]?.name;
const rename = (id, name) => query('UPDATE example_users SET name = $2 WHERE id = $1', [id, name]);
/** Stands for another request, which is in no transaction. */
const elsewhere = (work) => current.run(undefined, work);

await query("CREATE TABLE example_users AS SELECT 7 AS id, 'Ada' AS name");
const users = await createCache({ name: 'users', load: read, isolateLoads: true });

// If you know the keys beforehand, put the whole transaction inside `write`.
await users.write(7, () =>
  transaction(async () => {
    await rename(7, 'Grace');
    await elsewhere(() => users.get(7));
  }),
);
console.log('after write:', await users.get(7));

// Otherwise begin the write inside the transaction, and end it after the transaction.
await transaction(async (afterwards) => {
  afterwards(await users.beginWrite(7));
  await rename(7, 'Edith');
  await elsewhere(() => users.get(7));
});
console.log('after beginWrite:', await users.get(7));

// With `isolateLoads`, a get inside a transaction loads outside it, and so caches no uncommitted row...
await users.clear();
await transaction(async () => {
  await rename(7, 'Nobody');
  await users.get(7);
  throw new Error('roll back');
}).catch(() => {});
console.log('after a rollback:', await users.get(7));

// ...and no row from the transaction's old snapshot.
await transaction(async () => {
  await read(7);
  await elsewhere(() => users.write(7, () => rename(7, 'Radia')));
  await users.get(7);
});
console.log('after an old snapshot:', await users.get(7));

await query('DROP TABLE example_users');
await Promise.all([users.close(), pool.end()]);
