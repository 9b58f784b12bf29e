import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe } from 'vitest';
import { freePort } from '../../support/redis.ts';

/** Debian keeps these programs off a user's path. */
const VERSIONS = '/usr/lib/postgresql';
const folder = existsSync(VERSIONS) ? join(VERSIONS, readdirSync(VERSIONS).at(-1), 'bin') : '';
export const program = (name) => join(folder, name);
const PGBOUNCER = existsSync('/usr/sbin/pgbouncer') ? '/usr/sbin/pgbouncer' : 'pgbouncer';

/** Without its program a suite skips, except in CI, where it fails. */
const suiteWith = (command, debian) => (name, body) => {
  if (process.env.CI || spawnSync(command, ['--version']).status === 0) describe(name, body);
  else describe.skip(`${name} (skipped: run "apt-get install ${debian}")`, body);
};
export const postgresSuite = suiteWith(program('postgres'), 'postgresql');
export const pgbouncerSuite = suiteWith(PGBOUNCER, 'pgbouncer');

/** Neither server runs as root, so root runs them as nobody. */
function workplace() {
  const cwd = mkdtempSync(join(tmpdir(), 'unstale-postgres-'));
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) chownSync(cwd, user.uid, user.gid);
  return { cwd, ...user };
}

const remove = ({ cwd }) => rmSync(cwd, { recursive: true, force: true, maxRetries: 5 });

/** Resolves once the server is ready, with the function that signals it and waits for its end. */
async function launch(command, args, place, ready) {
  const child = spawn(command, args, { ...place, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  await new Promise((resolve, reject) => {
    let log = '';
    exited.then(() => reject(new Error(`${command} stopped: ${log}`)), reject);
    child.stderr.on('data', (chunk) => {
      log = log.slice(-2000) + chunk;
      if (ready.test(log)) resolve();
    });
  });
  return (signal) => {
    child.kill(signal);
    return exited;
  };
}

/** Starts PostgreSQL on loopback: an empty one, or a replica of the one that is reached at the port `replicaOf`. */
export async function startPostgres({ replicaOf, settings = ['fsync=off'] } = {}) {
  const [place, port] = [workplace(), await freePort()];
  const [tool, ...flags] = replicaOf
    ? ['pg_basebackup', '-h', '127.0.0.1', '-p', String(replicaOf), '-R', '-c', 'fast']
    : ['initdb', '-A', 'trust', '--no-locale', '-E', 'UTF8'];
  await promisify(execFile)(program(tool), ['-D', 'data', '-U', 'postgres', '--no-sync', ...flags], place);
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', '', ...settings.map((each) => `--${each}`)];
  const start = () => launch(program('postgres'), args, place, /ready to accept (read.only )?connections/);
  let end = await start();
  return {
    port,
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    /** SIGINT is a clean shutdown, and SIGQUIT is as good as a crash. */
    async restart(signal) {
      await end(signal);
      end = await start();
    },
    async stop() {
      await end('SIGQUIT');
      remove(place);
    },
  };
}

/** Starts PgBouncer in transaction mode, in front of the PostgreSQL at this port. */
export async function startPgBouncer(serverPort) {
  const [place, port] = [workplace(), await freePort()];
  const settings = `[databases]
    * = host=127.0.0.1 port=${serverPort} user=postgres
    [pgbouncer]
    listen_addr = 127.0.0.1
    listen_port = ${port}
    unix_socket_dir =
    auth_type = any
    pool_mode = transaction
    default_pool_size = 3
    server_login_retry = 0.1
    server_round_robin = 1`;
  writeFileSync(join(place.cwd, 'pgbouncer.ini'), `${settings.replace(/^ +/gm, '')}\n`);
  const end = await launch(PGBOUNCER, ['pgbouncer.ini'], place, /process up/);
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    stop: () => end('SIGKILL').then(() => remove(place)),
  };
}
