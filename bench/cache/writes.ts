// Writes through Redis, behind a proxy that adds 1 ms each way.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { createClient } from 'redis';
import { createCache, type LiveCache } from '../../src/index.ts';
import { redisBus } from '../../src/redis.ts';
import { median, quantile } from './measures.ts';
import { withRedis } from './redis.ts';

const DELAY = 1;
const READER_PROCESSES = 3;
const CONCURRENT_WRITES = 64;

type Call = (key: string) => Promise<unknown>;
type Start = (role: string, argument: string | number) => Promise<{ child: ChildProcess; answer: string }>;

const open = (url: string): Promise<LiveCache<string, string>> =>
  createCache({ name: 'bench', load: (key: string) => key, bus: redisBus({ url }) });

/** Timers are too coarse for this, so it naps in steps of a twentieth of a millisecond while it holds something. */
function proxy(port: string): void {
  const held: { due: number; send(): void }[] = [];
  const nap = new Int32Array(new SharedArrayBuffer(4));
  function release(): void {
    if (held[0].due > performance.now()) Atomics.wait(nap, 0, 0, 0.05);
    while (held[0]?.due <= performance.now()) held.shift()?.send();
    if (held.length > 0) setImmediate(release);
  }
  function relay(from: Socket, to: Socket): void {
    from.on('error', () => {}).on('close', () => to.destroy());
    from.on('data', (chunk) => {
      if (held.push({ due: performance.now() + DELAY, send: () => to.write(chunk) }) === 1) setImmediate(release);
    });
  }
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: Number(port), host: '127.0.0.1', noDelay: true });
    relay(near, far);
    relay(far, near);
  }).listen(0, '127.0.0.1', () => process.send?.(`redis://127.0.0.1:${(server.address() as AddressInfo).port}`));
}

function readers(url: string): void {
  process.on('message', async () => process.send?.((await open(url)).stats().leased));
  process.send?.('ready');
}

/** The calls take turns, so that a busy moment costs them alike. */
async function latencies(count: number, calls: readonly Call[]): Promise<number[][]> {
  const times = calls.map((): number[] => []);
  for (let round = 0; round < count; round++) {
    for (const [index, call] of calls.entries()) {
      const start = performance.now();
      await call(`key ${round}`);
      times[index].push(performance.now() - start);
    }
  }
  return times;
}

async function writesASecond(write: Call): Promise<number> {
  const start = performance.now();
  let writes = 0;
  const loop = async (): Promise<void> => {
    while (performance.now() - start < 1500) await write(`key ${writes++}`);
  };
  await Promise.all(Array.from({ length: CONCURRENT_WRITES }, loop));
  return (writes * 1000) / (performance.now() - start);
}

async function measure(port: number, start: Start): Promise<void> {
  const { answer: url } = await start('proxy', port);
  const others = await Promise.all(Array.from({ length: READER_PROCESSES }, () => start('readers', url)));
  const [cache, client] = await Promise.all([open(url), createClient({ url }).connect()]);
  const write: Call = (key) => cache.write(key, () => {});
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
  (role === 'proxy' ? proxy : readers)(argument);
} else {
  const children: ChildProcess[] = [];
  const start: Start = async (...args) => {
    const child = fork(import.meta.filename, args.map(String));
    children.push(child);
    return { child, answer: (await once(child, 'message'))[0] };
  };
  await withRedis((port) => measure(port, start)).finally(() => {
    for (const child of children) child.kill();
  });
}
