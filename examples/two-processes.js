// Two processes stay in step. Run `node examples/two-processes.js`, which needs no server,
// or give it a Redis address: `node examples/two-processes.js redis://localhost:6379`.
import cluster from 'node:cluster';
import { on } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { clusterBus, createCache } from 'unstale';
import { redisBus } from 'unstale/redis';

const url = process.argv[2];
// A folder with a file for each price stands in for the database.
const folder = cluster.isPrimary ? mkdtempSync(join(tmpdir(), 'prices-')) : process.env.PRICES;

const prices = await createCache({
  name: 'example-prices',
  load: (item) => Number(readFileSync(join(folder, item), 'utf8')),
  bus: url ? redisBus({ url }) : clusterBus(),
});

async function read(item) {
  const { hits } = prices.stats();
  const price = await prices.get(item);
  return `${price} (${prices.stats().hits > hits ? 'hit' : 'miss'})`;
}

/** The writer changes a price, then at once asks the other process for it. */
async function writer() {
  const reader = cluster.fork({ PRICES: folder });
  const messages = on(reader, 'message');
  const answer = async () => {
    for (;;) {
      // The cluster bus sends objects on this channel too.
      const [message] = (await messages.next()).value;
      if (typeof message === 'string') return message;
    }
  };
  try {
    await answer();
    for (const price of [10, 11, 12]) {
      await prices.write('tea', () => writeFileSync(join(folder, 'tea'), String(price)));
      reader.send('tea');
      console.log(`This process wrote ${price}. The other read ${await answer()}.`);
    }
  } finally {
    reader.disconnect();
    await prices.close();
    rmSync(folder, { recursive: true });
  }
}

function reader() {
  process.on('message', async (item) => {
    if (typeof item === 'string') process.send(`${await read(item)}, then ${await read(item)}`);
  });
  process.on('disconnect', () => prices.close());
  process.send('ready');
}

await (cluster.isPrimary ? writer() : reader());
