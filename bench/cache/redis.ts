import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';

/** Runs a benchmark with an empty Redis on a free loopback port. */
export async function withRedis(benchmark: (port: number) => Promise<void>): Promise<void> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', ''], {
    cwd: tmpdir(),
  });
  try {
    await new Promise<void>((resolve, reject) => {
      server.on('error', () => reject(new Error('This benchmark needs redis-server: install Redis.')));
      server.on('exit', () => reject(new Error('redis-server stopped.')));
      server.stdout.on('data', (log) => log.includes('Ready to accept') && resolve());
    });
    await benchmark(port);
  } finally {
    server.kill('SIGKILL');
  }
}
