import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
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

/** Starts an empty Redis on loopback. Give the port of a stopped one to restart it, and any lines of configuration. */
export async function startRedis(port, config = '') {
  port ??= await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'unstale-redis-'));
  const sentinel = config.includes('sentinel monitor');
  const storage = sentinel ? '' : 'save ""\nrepl-diskless-sync-delay 0';
  writeFileSync(join(folder, 'redis.conf'), `bind 127.0.0.1\nport ${port}\n${storage}\n${config}\n`);
  const args = [join(folder, 'redis.conf'), ...(sentinel ? ['--sentinel'] : [])];
  const child = spawn('redis-server', args, { cwd: folder, stdio: ['ignore', 'pipe', 'inherit'] });
  await new Promise((resolve, reject) => {
    let log = '';
    child.once('error', reject).once('exit', () => reject(new Error(`redis-server stopped: ${log}`)));
    child.stdout.on('data', (chunk) => {
      log += chunk;
      if (log.includes(sentinel ? '+monitor' : 'Ready to accept connections')) resolve();
    });
  });
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  const cli = async (...words) =>
    (await promisify(execFile)('redis-cli', ['-h', '127.0.0.1', '-p', port, ...words].map(String))).stdout.trim();
  return { port, url: `redis://127.0.0.1:${port}`, stop, cli, signal: (name) => child.kill(name) };
}
