// Writes through Redis, behind a proxy that adds 1 ms each way.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createClient } from 'redis';
import { createCache } from 'unstale';
import { redisBus } from 'unstale/redis';
import { median, quantile } from './measures.js';
import { withRedis } from './redis.js';

const DELAY = 1;
const READER_PROCESSES = 3;
const CONCURRENT_WRITES = 64;

const open = (url) => createCache({ name: 'bench', load: (key) => key, bus: redisBus({ url }) });

/** Timers are too coarse for this, so it naps in steps of a twentieth of a millisecond while it holds something. */
function proxy(port) {
  const held = [];
  const nap = new Int32Array(new SharedArrayBuffer(4));
  function release() {
    if (held[0].due > performance.now()) Atomics.wait(nap, 0, 0, 0.05);
    while (held[0]?.due <= performance.now()) held.shift().send();
    if (held.length > 0) setImmediate(release);
  }
  function relay(from, to) {
    from.on('error', () => {}).on('close', () => to.destroy());
    from.on('data', (chunk) => {
      if (held.push({ due: performance.now() + DELAY, send: () => to.write(chunk) }) === 1) setImmediate(release);
    });
  }
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    relay(near, far);
    relay(far, near);
  }).listen(0, '127.0.0.1', () => process.send(`redis://127.0.0.1:${server.address().port}`));
}

function readers(url) {
  process.on('message', async () => process.send((await open(url)).stats().leased));
  process.send('ready');
}

/** The calls take turns, so that a busy moment costs them alike. */
async function latencies(count, calls) {
  const times = calls.map(() => []);
  for (let round = 0; round < count; round++) {
    for (const [index, call] of calls.entries()) {
      const start = performance.now();
      await call(`key ${round}`);
      times[index].push(performance.now() - start);
    }
  }
  return times;
}

async function writesASecond(write) {
  const start = performance.now();
  let writes = 0;
  const loop = async () => {
    while (performance.now() - start < 1500) await write(`key ${writes++}`);
  };
  await Promise.all(Array.from({ length: CONCURRENT_WRITES }, loop));
  return (writes * 1000) / (performance.now() - start);
}

async function measure(port, start) {
  const { answer: url } = await start('proxy', port);
  const others = await Promise.all(Array.from({ length: READER_PROCESSES }, () => start('readers', url)));
  const [cache, client] = await Promise.all([open(url), createClient({ url }).connect()]);
  const write = (key) => cache.write(key, () => {});
  let instances = 1;
  for (const goal of [4, 8, 16, 32]) {
    for (; instances < goal; instances++) {
      const { child } = others[instances % others.length];
      child.send('open');
      if (!(await once(child, 'message'))[0]) throw new Error('An instance got no lease.');
    }
    const rate = await writesASecond(write).then(() => writesASecond(write));
    const [times, pings] = await latencies(goal === 4 ? 500 : 200, [write, () => client.ping()]);
    const roundTrip = median(pings);
    console.log(
      `Writes, ${goal} instances: median ${median(times).toFixed(1)} ms, or ${(median(times) / roundTrip).toFixed(2)}`,
      `round trips of ${roundTrip.toFixed(2)} ms; p99 ${quantile(times, 0.99).toFixed(1)} ms;`,
      `${rate.toFixed(0)} a second with ${CONCURRENT_WRITES} at a time`,
    );
  }
  await Promise.all([cache.close(), client.close()]);
}

const [role, argument] = process.argv.slice(2);
if (role) {
  process.on('disconnect', () => process.exit());
  ({ proxy, readers })[role](argument);
} else {
  const children = [];
  const start = async (...args) => {
    const child = fork(import.meta.filename, args.map(String));
    children.push(child);
    return { child, answer: (await once(child, 'message'))[0] };
  };
  await withRedis((port) => measure(port, start)).finally(() => {
    for (const child of children) child.kill();
  });
}
