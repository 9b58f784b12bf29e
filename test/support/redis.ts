import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { describe } from 'vitest';

const installed = spawnSync('redis-server', ['--version']).status === 0;

/** A suite that needs `redis-server`. Without it the suite skips, except in CI, where it fails. */
export function redisSuite(name, body) {
  if (installed || process.env.CI) describe(name, body);
  else describe.skip(`${name} (skipped: install Redis, for example with "apt-get install redis-server")`, body);
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts an empty Redis on loopback. Give the port of a stopped one to restart it. */
export async function startRedis(port) {
  port ??= await freePort();
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--appendonly', 'no'];
  const child = spawn('redis-server', args, { cwd: tmpdir(), stdio: ['ignore', 'pipe', 'inherit'] });
  await new Promise((resolve, reject) => {
    let log = '';
    child.once('error', reject).once('exit', () => reject(new Error(`redis-server stopped: ${log}`)));
    child.stdout.on('data', (chunk) => {
      log += chunk;
      if (log.includes('Ready to accept connections')) resolve();
    });
  });
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  return { port, url: `redis://127.0.0.1:${port}`, stop };
}
