import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe } from 'vitest';
import { freePort } from '../../support/redis.ts';

/** Debian keeps the server's programs off the path. */
const VERSIONS = '/usr/lib/postgresql';
const folder = existsSync(VERSIONS) ? join(VERSIONS, readdirSync(VERSIONS).at(-1), 'bin') : '';
const installed = spawnSync(join(folder, 'postgres'), ['--version']).status === 0;

/** A suite that needs PostgreSQL. Without it the suite skips, except in CI, where it fails. */
export function postgresSuite(name, body) {
  if (installed || process.env.CI) describe(name, body);
  else describe.skip(`${name} (skipped: install PostgreSQL, for example with "apt-get install postgresql")`, body);
}

/** Starts an empty PostgreSQL on loopback. It refuses to run as root, so root runs it as nobody. */
export async function startPostgres() {
  const [cwd, port] = [mkdtempSync(join(tmpdir(), 'unstale-postgres-')), await freePort()];
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) chownSync(cwd, user.uid, user.gid);
  const init = ['-D', 'data', '-U', 'postgres', '-A', 'trust', '--no-sync', '--no-locale'];
  await promisify(execFile)(join(folder, 'initdb'), init, { cwd, ...user });
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F'];
  const child = spawn(join(folder, 'postgres'), args, { cwd, ...user, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  await new Promise((resolve, reject) => {
    let log = '';
    exited.then(() => reject(new Error(`postgres stopped: ${log}`)), reject);
    child.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('ready to accept connections')) resolve();
    });
  });
  const stop = async () => {
    child.kill('SIGQUIT');
    await exited;
    rmSync(cwd, { recursive: true, force: true, maxRetries: 5 });
  };
  return { port, url: `postgres://postgres@127.0.0.1:${port}/postgres`, stop };
}
