import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

export interface Server {
  readonly url: string;
  /** Runs one of PostgreSQL's programs, and returns its output. */
  run(program: string, args: readonly string[], input?: string): Promise<string>;
  /** The CPU seconds of all the sessions that have ended. NaN except on Linux. */
  sessionsCpu(): number;
}

const DEBIAN = '/usr/lib/postgresql';
const TICKS_A_SECOND = 100;

/** Runs a benchmark with an empty PostgreSQL, in its default configuration, on a free loopback port. */
export async function withPostgres(benchmark: (server: Server) => Promise<void>): Promise<void> {
  const programs = existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).sort().at(-1) ?? '', 'bin') : '';
  const cwd = mkdtempSync(join(tmpdir(), 'unstale-bench-'));
  // It refuses to run as root.
  const nobody = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;
  if (nobody) chmodSync(cwd, 0o777);
  const run: Server['run'] = async (program, args, input) => {
    const running = promisify(execFile)(join(programs, program), args, { cwd, ...nobody });
    running.child.stdin?.end(input);
    return (await running).stdout;
  };
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address() as AddressInfo;
  probe.close();
  try {
    await run('initdb', ['data', '--username=postgres', '--auth=trust', '--no-sync', '--no-locale']).catch((cause) => {
      throw new Error('This benchmark needs PostgreSQL, with pgbench: install it.', { cause });
    });
    await run('pg_ctl', ['start', '-D', 'data', '-l', 'log', '-o', `-h 127.0.0.1 -p ${port} -k ''`]);
    const stat = `/proc/${Number.parseInt(readFileSync(join(cwd, 'data/postmaster.pid'), 'utf8'), 10)}/stat`;
    const sessionsCpu = (): number => {
      const [user, system] = existsSync(stat) ? readFileSync(stat, 'utf8').split(' ').slice(15, 17) : [];
      return (Number(user) + Number(system)) / TICKS_A_SECOND;
    };
    await benchmark({ url: `postgres://postgres@127.0.0.1:${port}/postgres`, run, sessionsCpu }).finally(() =>
      run('pg_ctl', ['stop', '-D', 'data', '-m', 'immediate']),
    );
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
