import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const PROGRAMS = {
  nginx: { program: 'nginx', version: '-v', debian: 'nginx-light' },
  varnish: { program: 'varnishd', version: '-V', debian: 'varnish' },
  redis: { program: 'redis-server', version: '--version', debian: 'redis-server' },
};

export type RealName = keyof typeof PROGRAMS;

export interface RunningServer {
  readonly port: number;
  /** When it was started, in milliseconds since 1970. */
  readonly startedAt: number;
  stop(): Promise<void>;
}

/** Debian keeps daemons off an ordinary user's path. */
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

export function isInstalled(name: RealName): boolean {
  return spawnSync(PROGRAMS[name].program, [PROGRAMS[name].version], { env }).status === 0;
}

async function unusedPort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

async function listens(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  const connected = await once(socket, 'connect').then(
    () => true,
    () => false,
  );
  socket.destroy();
  return connected;
}

/** Runs a server in the foreground, in a folder of its own. `configure` writes its files and returns its arguments. */
export async function launch(
  name: RealName,
  configure: (folder: string, port: number) => string[],
): Promise<RunningServer> {
  const folder = mkdtempSync(join(tmpdir(), `unstale-${name}-`));
  // Started by root, nginx works as another user.
  chmodSync(folder, 0o755);
  const port = await unusedPort();
  const child = spawn(PROGRAMS[name].program, configure(folder, port), { cwd: folder, env });
  const startedAt = Date.now();
  let log = '';
  for (const output of [child.stdout, child.stderr]) output.on('data', (text) => (log += text));
  let running = true;
  const closed = once(child, 'close')
    .catch((error) => (log += error.message))
    .then(() => {
      running = false;
      rmSync(folder, { recursive: true, force: true });
    });
  while (!(await listens(port))) {
    if (!running) throw new Error(`${name} did not start: ${log}`);
    await sleep(20);
  }
  const stop = async (): Promise<void> => {
    child.kill();
    await closed;
  };
  return { port, startedAt, stop };
}
