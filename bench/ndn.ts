// Exchanges of an Interest and 1 KiB of Data over loopback TCP: the router, beside an NDNts forwarder and producer.
import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { get } from '../src/ndn/get.ts';
import { STATS_NAME } from '../src/ndn/service.ts';
import { CONTENT_BYTES, exchange, NAMES } from './ndn/client.ts';
import { unstale } from './support/processes.ts';

const ROUNDS = 3;
const WINDOW = 256;
const SECONDS = 2;
const children: ChildProcess[] = [];

/** Starts a server, and returns its port. */
async function start([program, ...args]: readonly string[]): Promise<number> {
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  children.push(child);
  for await (const line of createInterface({ input: child.stderr })) {
    if (line.startsWith('listening on')) return Number(line.split(':')[1]);
  }
  throw new Error(`${args.join(' ')} did not start; run "npm run build" first.`);
}

const peer = (kind: string): Promise<number> =>
  start([process.execPath, ...process.execArgv, join(import.meta.dirname, 'ndn/peers.ts'), kind]);

async function compare(dir: string): Promise<void> {
  for (const name of NAMES) writeFileSync(join(dir, basename(name)), Buffer.alloc(CONTENT_BYTES));
  const origin = await start(unstale('ndn', 'origin', '--dir', dir, '--prefix', '/demo', '--listen', '0'));
  const router = (size: string): Promise<number> =>
    start(unstale('ndn', 'router', '--route', `/demo=${origin}`, '--listen', '0', '--size', size));
  const cached = await router('10k');
  const servers = Object.entries({
    'NDNts forwarder and producer': await peer('ndnts'),
    'router, from its cache': cached,
    'router and origin, all misses': await router('1'),
    "the client's own limit": await peer('ceiling'),
  });
  for (const [, port] of servers) await exchange(port, WINDOW, SECONDS);
  for (const window of [WINDOW, 1]) {
    // They take turns, so that a busy moment costs them alike.
    const rates: number[][] = servers.map(() => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, [, port]] of servers.entries()) rates[index].push(await exchange(port, window, SECONDS));
    }
    const medians = rates.map((runs) => runs.sort((a, b) => a - b)[ROUNDS >> 1]);
    console.log(`${window} outstanding`);
    for (const [index, [label]] of servers.entries()) {
      const rate = Math.round(medians[index]).toLocaleString('en-US');
      console.log(
        `  ${label.padEnd(30)} ${rate.padStart(9)} a second, ${(medians[index] / medians[0]).toFixed(1)} times NDNts`,
      );
    }
  }
  const { hitRatio } = JSON.parse(String(Buffer.concat(await get({ name: STATS_NAME, via: cached }))));
  console.log(`The caching router's hit ratio, warm-up included: ${hitRatio.toFixed(3)}`);
}

const dir = mkdtempSync(join(tmpdir(), 'unstale-bench-'));
try {
  await compare(dir);
} finally {
  for (const child of children) child.kill();
  rmSync(dir, { recursive: true });
}
