import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { NotFound } from './consumer.ts';
import { get } from './get.ts';
import type { NdnOrigin } from './origin/options.ts';
import { startOrigin } from './origin/origin.ts';
import type { NdnRouter } from './router/options.ts';
import { startRouter } from './router/router.ts';
import type { Service } from './service.ts';

const FILE = 'index.html';
const NAME = `/demo/${FILE}`;
/** Seconds. */
const LEASE = 1;

interface Stage {
  readonly dir: string;
  readonly origin: NdnOrigin;
  readonly core: NdnRouter;
  readonly edge: NdnRouter;
  /** Prints a line, or throws if the demo has been interrupted. */
  readonly say: (line: string) => void;
}

/** Reads the page through both routers, and says who answered. */
async function read({ core, edge, say }: Stage): Promise<void> {
  const [edgeHits, coreHits] = [edge.stats().hits, core.stats().hits];
  try {
    const page = Buffer.concat(await get({ name: NAME, via: edge.address }));
    const cache = edge.stats().hits > edgeHits ? 'edge' : core.stats().hits > coreHits && 'core';
    say(`  get ${NAME}  "${page}"  from the ${cache ? `${cache} router's cache` : 'origin'}`);
  } catch (error) {
    if (!(error instanceof NotFound)) throw error;
    say(`  get ${NAME}  not found`);
  }
}

async function publish({ origin, say }: Stage): Promise<void> {
  const start = performance.now();
  await origin.publish(FILE);
  say(`  acknowledged after ${Math.round(performance.now() - start)} ms`);
}

async function perform(stage: Stage): Promise<void> {
  const { dir, origin, core, edge, say } = stage;
  say(`consumer -> edge router ${edge.address} -> core router ${core.address} -> origin ${origin.address}`);
  say('\nThe first read leaves a copy in each router. Leases keep the copies usable while nobody asks.');
  await read(stage);
  await sleep(1500 * LEASE);
  await read(stage);

  say('\nThe file changes. The origin pushes it, so the next read is both fresh and a hit.');
  writeFileSync(join(dir, FILE), 'second edition');
  await publish(stage);
  await read(stage);

  say('\nThe file is deleted, and the origin cleans up the copies.');
  rmSync(join(dir, FILE));
  await publish(stage);
  await read(stage);

  say('\nThe file returns, and the core router stops. The next update waits until the edge may no longer serve.');
  await origin.publish(FILE, 'third edition');
  await read(stage);
  await core.close();
  writeFileSync(join(dir, FILE), 'fourth edition');
  await publish(stage);
  const outcome = await get({ name: NAME, via: edge.address, timeout: 0.3 }).then(
    (parts) => `"${Buffer.concat(parts)}"`,
    () => 'no answer, where a TTL cache would give the old page',
  );
  say(`  get ${NAME}  ${outcome}`);
}

/** Runs an origin and two routers on free loopback ports, in a temporary folder, and leaves nothing behind. */
export async function runDemo(print: (line: string) => void, signal: AbortSignal): Promise<void> {
  const dir = mkdtempSync(join(tmpdir(), 'unstale-demo-'));
  const services: Service<unknown>[] = [];
  const started = <Started extends Service<unknown>>(service: Started): Started => {
    services.push(service);
    return service;
  };
  const say = (line: string): void => {
    signal.throwIfAborted();
    print(line);
  };
  // A reader such as `head` ends the process without unwinding.
  const removeFolder = (): void => rmSync(dir, { recursive: true, force: true });
  process.once('exit', removeFolder);
  try {
    writeFileSync(join(dir, FILE), 'first edition');
    const origin = started(await startOrigin({ dir, prefix: '/demo', listen: 0, lease: LEASE }));
    const core = started(await startRouter({ route: `/demo=${origin.address}`, listen: 0 }));
    const edge = started(await startRouter({ route: `/demo=${core.address}`, listen: 0 }));
    await perform({ dir, origin, core, edge, say });
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await Promise.all(services.map((service) => service.close()));
    process.off('exit', removeFolder);
    removeFolder();
  }
}
