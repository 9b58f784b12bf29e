import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A loopback proxy to a loopback port. `delay` is each way, in milliseconds. While `silent`, it loses everything. */
export async function startProxy(port) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: proxy.target, host: '127.0.0.1', noDelay: true });
    // A stream with a hole in it is of no more use, so a connection that lost something stays silent.
    let lost = false;
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      let passed = Promise.resolve();
      sockets.add(from);
      from.on('error', () => {});
      from.on('data', (chunk) => {
        lost ||= proxy.silent;
        if (lost) return;
        const delayed = proxy.delay && new Promise((resolve) => setTimeout(resolve, proxy.delay));
        passed = Promise.all([passed, delayed]).then(() => to.write(chunk));
      });
      from.on('close', () => {
        sockets.delete(from);
        to.destroy();
      });
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const proxy = {
    url: `redis://127.0.0.1:${server.address().port}`,
    port: server.address().port,
    target: port,
    delay: 0,
    silent: false,
    connections: () => sockets.size / 2,
    reset() {
      for (const socket of sockets) socket.connecting ? socket.destroy() : socket.resetAndDestroy();
    },
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  return proxy;
}
