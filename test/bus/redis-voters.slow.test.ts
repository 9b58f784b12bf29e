// Real sentinels and Cluster nodes that come back without their saved configuration, and name an old primary.
import { Cluster, Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { redisBus } from '../../src/redis.ts';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';
import { eventually } from './support/fleet.ts';

const host = '127.0.0.1';
const REQUEST = { version: 1, instance: 'one', epoch: '', position: 0, lease: 1, longest: 1, appends: [] };

async function start(port, config) {
  const server = await startRedis(port, config);
  onTestFinished(server.stop);
  return server;
}

const watching = ({ port }, quorum, epoch = 0) =>
  `sentinel monitor main ${host} ${port} ${quorum}\nsentinel config-epoch main ${epoch}\n`;
const threePorts = async () => [await freePort(), await freePort(), await freePort()];
const addresses = (ports) => ports.map((port) => ({ host, port }));
const bySentinels = (ports) => ({ sentinel: { name: 'main', sentinelRootNodes: addresses(ports) } });

/** Returns the function that asks for a lease, and tells whether one was granted. */
function leaser(options) {
  const link = redisBus(options).link('users', () => {});
  onTestFinished(() => link.close());
  return () => link.sync(REQUEST).then(Boolean, () => false);
}

redisSuite('voters that have lost their configuration', () => {
  test('a sentinel that knows no peers is no majority of the seeds, or of its quorum', async () => {
    const [old, current, ports] = [await start(), await start(), await threePorts()];
    const lone = await start(ports[0], watching(old, 1));
    const client = new Redis({ name: 'main', sentinels: addresses(ports), lazyConnect: true });
    const leasers = [leaser(bySentinels(ports)), leaser({ client })];
    for (const lease of leasers) expect(await lease()).toBe(false);
    await lone.cli('SENTINEL', 'SET', 'main', 'quorum', 2);
    expect(await leaser(bySentinels([lone.port]))()).toBe(false);
    for (const port of ports.slice(1)) await start(port, watching(current, 2, 1));
    for (const lease of leasers) await eventually(lease).toBe(true);
    expect(await old.cli('DBSIZE')).toBe('0');
  });

  test('sentinels that go back to an old primary are believed only when all of them do', async () => {
    const [old, current, ports] = [await start(), await start(), await threePorts()];
    const idOf = (port) => String(port).padStart(40, '0');
    const knowing = (self) =>
      ports.map((port) =>
        port === self ? `sentinel myid ${idOf(port)}` : `sentinel known-sentinel main ${host} ${port} ${idOf(port)}`,
      );
    const sentinels = [];
    for (const port of ports) sentinels.push(await start(port, watching(current, 2, 1) + knowing(port).join('\n')));
    const lease = leaser(bySentinels([ports[0]]));
    await eventually(lease).toBe(true);
    for (const { stop } of sentinels) await stop();
    for (const port of ports.slice(0, 2)) {
      await start(port, watching(old, 1));
      // An address that has failed is left alone for a moment, so one refusal would prove little.
      for (const end = performance.now() + 400; performance.now() < end; ) {
        expect(await lease()).toBe(false);
        expect(await old.cli('DBSIZE')).toBe('0');
      }
    }
    await start(ports[2], watching(old, 1));
    await eventually(lease).toBe(true);
  });

  test('a node that has become a Cluster of its own is no majority of the seeds', async () => {
    const ports = await threePorts();
    const node = await start(ports[0], `cluster-enabled yes\ncluster-port ${await freePort()}`);
    await node.cli('CLUSTER', 'ADDSLOTSRANGE', 0, 16_383);
    const through = (seeds) => leaser({ client: new Cluster(addresses(seeds), { lazyConnect: true }) });
    await eventually(through([node.port])).toBe(true);
    expect(await through(ports)()).toBe(false);
  });
});
