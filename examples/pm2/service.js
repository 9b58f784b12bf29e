// A service for PM2. GET answers with the text of a file, and PUT replaces it.
import { readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { createCache } from 'unstale';
import { redisBus } from 'unstale/redis';

const file = 'greeting.txt';
const files = await createCache({
  name: 'files',
  load: (path) => readFile(path, 'utf8').catch(() => 'Hello'),
  bus: redisBus({ url: process.env.REDIS_URL }),
});

const server = createServer(async (request, response) => {
  try {
    if (request.method === 'PUT') {
      const body = await text(request);
      await files.write(file, () => writeFile(file, body));
    }
    response.end(await files.get(file));
  } catch (error) {
    response.writeHead(503).end(error.message);
  }
});
server.listen(process.env.PORT ?? 3000, '127.0.0.1', () => process.send?.('ready'));

// PM2 sends SIGINT on each reload. Closing gives up the lease, so that no write has to wait for this process.
process.once('SIGINT', () => server.close(() => files.close().then(() => process.exit())));
