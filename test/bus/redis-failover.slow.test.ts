// Real replicas, sentinels and Cluster nodes. Each failover leaves the old primary answering, which is the hard case.
import { Cluster, Redis } from 'ioredis';
import { Cluster as Cluster6, Redis as Redis6 } from 'ioredis6';
import * as redis5 from 'redis';
import * as redis6 from 'redis6';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, redisSuite, startRedis } from '../support/redis.ts';
import { eventually, Fleet, untilCached } from './support/fleet.ts';
import { startProxy } from './support/proxy.ts';

const host = '127.0.0.1';

async function start(config) {
  const server = await startRedis(undefined, config);
  onTestFinished(server.stop);
  return server;
}

const inSync = (replica) => eventually(() => replica.cli('INFO', 'replication')).toContain('link_status:up');

/** Three sentinels that watch a primary and its replica, and fail over only when told to. */
async function startSentinels(extra = '') {
  const primary = await start();
  const replica = await start(`replicaof ${host} ${primary.port}`);
  await inSync(replica);
  const watch = `sentinel monitor main ${host} ${primary.port} 2\nsentinel down-after-milliseconds main 60000\n${extra}`;
  const sentinels = [await start(watch), await start(watch), await start(watch)];
  return { primary, replica, sentinels, roots: sentinels.map(({ port }) => ({ host, port })) };
}

/** Moves a name's slot to the next of three primaries, as resharding does, and waits for `halfway` in the middle. */
async function moveSlot(name, primaries, halfway) {
  const slot = await primaries[0].cli('CLUSTER', 'KEYSLOT', name);
  const [from, to] = [0, 1].map((step) => primaries[(Math.floor(slot / 5462) + step) % 3]);
  await to.cli('CLUSTER', 'SETSLOT', slot, 'IMPORTING', from.id);
  await from.cli('CLUSTER', 'SETSLOT', slot, 'MIGRATING', to.id);
  const keys = (await from.cli('CLUSTER', 'GETKEYSINSLOT', slot, 100)).split('\n');
  expect(await from.cli('MIGRATE', host, to.port, '', 0, 30_000, 'KEYS', ...keys)).toBe('OK');
  await halfway();
  for (const { cli } of [to, from]) expect(await cli('CLUSTER', 'SETSLOT', slot, 'NODE', to.id)).toBe('OK');
}

redisSuite('failovers', () => {
  test.each([
    ['with INFO', '+@all'],
    ['without INFO', '+@all -@dangerous'],
  ])('a failover to a lagging replica and back, %s', async (_kind, rules) => {
    const first = await start(`user app on >secret ~* &* ${rules}`);
    const [replication, link] = [await startProxy(first.port), await startProxy(first.port)];
    onTestFinished(() => replication.stop() ?? link.stop());
    const second = await start(`replicaof ${host} ${new URL(replication.url).port}`);
    const as = (url) => ({ url: url.replace('//', '//app:secret@') });
    const fleet = new Fleet('users');
    await inSync(second);
    const reader = await fleet.join(as(link.url));
    await reader.invalidate('other');
    await eventually(() => second.cli('HGET', 'unstale:{users}:state', 'position')).not.toMatch(/^0?$/);
    replication.silent = true;
    await reader.invalidate('other');
    await untilCached(reader);
    link.silent = true;
    await second.cli('REPLICAOF', 'NO', 'ONE');
    await first.cli('REPLICAOF', host, second.port);
    await inSync(first);
    await first.cli('REPLICAOF', 'NO', 'ONE');
    expect(await fleet.staleAfterWrite(await fleet.join(as(first.url)))).toHaveLength(0);
    link.silent = false;
    await untilCached(reader);
    expect(await reader.get('a')).toEqual(fleet.origin.row('a'));
  });

  test('SENTINEL FAILOVER serves nothing stale through a Sentinel client, unlike through a bare address', async () => {
    const { primary, replica, sentinels, roots } = await startSentinels();
    for (const { cli } of sentinels) {
      await eventually(() => cli('SENTINEL', 'MASTER', 'main')).toContain('num-other-sentinels\n2');
    }
    const settings = { name: 'main', sentinelRootNodes: roots.slice(0, 1) };
    const connected = await redis5
      .createSentinel(settings)
      .on('error', () => {})
      .connect();
    onTestFinished(() => connected.destroy());
    const unconnected = redis5.createSentinel(settings);
    const io = { name: 'main', sentinels: roots, lazyConnect: true };
    const fleet = new Fleet('users');
    for (const client of [connected, unconnected, redis6.createSentinel(settings), new Redis(io), new Redis6(io)]) {
      await fleet.join({ client });
    }
    await fleet.expectCoherent();
    expect([connected.isOpen, unconnected.isOpen]).toEqual([true, false]);
    await unconnected.connect().then(() => unconnected.destroy());
    const bare = new Fleet('bare');
    const pinned = await bare.join({ url: primary.url });
    await untilCached(pinned);
    await expect(bare.join({ url: sentinels[0].url })).rejects.toThrow(/give redisBus a Sentinel client/);
    await expect(bare.join({ sentinel: { ...settings, name: 'typo' } })).rejects.toThrow(/No such master/);

    // The sentinels cannot demote it, so there are two primaries from here on.
    await primary.cli('ACL', 'SETUSER', 'default', '-slaveof', '-replicaof');
    await eventually(() => sentinels[0].cli('SENTINEL', 'FAILOVER', 'main')).toBe('OK');
    const named = () => sentinels[0].cli('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', 'main');
    for (let turn = 0; !(await named()).endsWith(replica.port); turn++) {
      expect(await fleet.staleAfterWrite(fleet.caches[turn % fleet.caches.length])).toHaveLength(0);
    }
    expect(await fleet.staleAfterWrite(await fleet.join({ sentinel: settings }))).toHaveLength(0);
    await fleet.expectCoherent();
    const moved = await bare.join({ url: replica.url });
    await eventually(async () => (await bare.staleAfterWrite(moved)).includes(pinned)).toBe(true);

    // The setting that the manual names for a bare address.
    await primary.cli('CONFIG', 'SET', 'min-replicas-to-write', 1);
    await eventually(() => pinned.stats().leased).toBe(false);

    sentinels[0].signal('SIGSTOP');
    await fleet.expectCoherent();
    sentinels[1].signal('SIGSTOP');
    await eventually(() => fleet.caches.some((cache) => cache.stats().leased)).toBe(false);
    for (const { signal } of sentinels) signal('SIGCONT');
    await untilCached(fleet.caches[0]);
  });

  test('sentinels may have a password', async () => {
    const { roots } = await startSentinels('requirepass secret');
    const settings = { name: 'main', sentinelRootNodes: roots, sentinelClientOptions: { password: 'secret' } };
    const fleet = new Fleet('users', { busTimeout: '20s' });
    await expect(fleet.join({ client: redis5.createSentinel(settings) })).rejects.toThrow(/sentinel: settings/);
    await expect(fleet.join({ sentinel: { ...settings, sentinelClientOptions: {} } })).rejects.toThrow(/NOAUTH/);
    await fleet.join({ sentinel: settings });
    await fleet.join({
      client: new Redis({ name: 'main', sentinels: roots, sentinelPassword: 'secret', lazyConnect: true }),
    });
    await fleet.expectCoherent();
  });

  test('a Cluster serves nothing stale when a replica takes over from a primary that never hears of it', async () => {
    const nodes = [];
    for (const [index, range] of [[0, 5460], [5461, 10_922], [10_923, 16_383], []].entries()) {
      const gossip = await freePort();
      const users = 'user app on >secret ~* &* +@all -@dangerous';
      const node = await start(`cluster-enabled yes\ncluster-port ${gossip}\ncluster-node-timeout 60000\n${users}`);
      await node.cli('CLUSTER', 'SET-CONFIG-EPOCH', index + 1);
      if (range.length > 0) await node.cli('CLUSTER', 'ADDSLOTSRANGE', ...range);
      for (const other of nodes) await other.cli('CLUSTER', 'MEET', host, node.port, gossip);
      nodes.push(Object.assign(node, { id: await node.cli('CLUSTER', 'MYID') }));
    }
    for (const { cli } of nodes) await eventually(() => cli('CLUSTER', 'INFO')).toMatch(/state:ok.*known_nodes:4/s);
    const owner = nodes[Math.floor(Number(await nodes[0].cli('CLUSTER', 'KEYSLOT', 'users')) / 5462)];
    const replica = nodes[3];
    await eventually(() => replica.cli('CLUSTER', 'REPLICATE', owner.id)).toBe('OK');
    await inSync(replica);

    const user = { username: 'app', password: 'secret' };
    const settings = { rootNodes: [{ url: owner.url }], defaults: user };
    const io = { lazyConnect: true, redisOptions: user };
    const clients = [
      redis5.createCluster(settings),
      redis6.createCluster(settings),
      new Cluster([{ host, port: owner.port }], io),
      new Cluster6([owner.url], io),
    ];
    const fleet = new Fleet('users');
    for (const client of clients) await fleet.join({ client });
    await fleet.expectCoherent();
    for (const name of ['products', 'orders', 'flags', 'é'])
      await untilCached(await new Fleet(name).join({ client: clients[0] }));
    const stranger = nodes.find((node) => node !== owner);
    await expect(new Fleet('users', { busTimeout: '20s' }).join({ url: stranger.url })).rejects.toThrow(
      /a Cluster client/,
    );

    const moving = new Fleet('moving');
    for (const client of clients.slice(1, 3)) await moving.join({ client });
    await moving.expectCoherent();
    await moveSlot('moving', nodes.slice(0, 3), () => eventually(() => moving.caches[0].stats().busErrors).not.toBe(0));
    await moving.expectCoherent();

    await owner.cli('CLUSTER', 'FORGET', replica.id);
    await replica.cli('CLUSTER', 'FAILOVER', 'TAKEOVER');
    const late = await fleet.join({ client: redis5.createCluster({ rootNodes: [{ url: replica.url }] }) });
    expect(await fleet.staleAfterWrite(late)).toHaveLength(0);
    await fleet.expectCoherent();
    expect(await owner.cli('SET', '{users}', 'it still takes writes')).toBe('OK');
  });
});
