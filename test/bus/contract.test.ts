import cluster from 'node:cluster';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clusterBus, memoryBus } from '../../src/index.ts';
import { scratchFolder } from '../support/files.ts';
import { redisSuite, startRedis } from '../support/redis.ts';
import { contract } from './support/contract.ts';
import { postgresSuite, startPostgres } from './support/postgres.ts';
import { INSTANCE, PATIENTLY, remote } from './support/remote.ts';

describe('the in-process bus', () =>
  contract(async () => {
    const bus = memoryBus();
    const local = async (copy) => {
      const { commands } = await import(`${INSTANCE}?${copy}`);
      return { call: async (command, argument) => commands[command](argument, bus) };
    };
    return { pair: [await local('writer'), await local('reader')], stop() {} };
  }));

describe('the cluster bus', () => {
  const worker = () => {
    clusterBus();
    cluster.setupPrimary({ exec: INSTANCE, args: ['serve'], execArgv: [] });
    return remote(cluster.fork());
  };
  contract(async () => {
    const pair = await Promise.all([worker(), worker()]);
    return { pair, stop: () => pair.map(({ signal }) => signal('SIGKILL')) };
  });

  test("a write does not wait out a dead worker's lease, and foreign messages are dropped", async () => {
    const [writer, reader] = await Promise.all([worker(), worker()]);
    onTestFinished(() => writer.signal('SIGKILL'));
    const options = { name: 'bereaved', origin: scratchFolder(), lease: '60s', busTimeout: '20s' };
    await Promise.all([writer.call('open', options), reader.call('open', options)]);
    for (const each of Object.values(cluster.workers)) {
      for (const junk of ['text', { unstale: 1 }, { unstale: 1, name: 'bereaved', message: { position: -1 } }]) {
        each.send(junk);
        cluster.emit('message', each, junk);
      }
    }
    reader.signal('SIGKILL');
    const written = writer.call('write', 'key');
    await expect.poll(() => writer.call('stats'), PATIENTLY).toMatchObject({ invalidations: 1, droppedMessages: 2 });
    expect(await written).toBe(1);
  });
});

redisSuite('the Redis bus', () =>
  contract(async () => {
    const [redis, ...pair] = await Promise.all([startRedis(), remote(), remote()]);
    const stop = () => pair.map(({ signal }) => signal('SIGKILL')) && redis.stop();
    return { pair, options: { url: redis.url }, stop };
  }),
);

postgresSuite('the PostgreSQL bus', () =>
  contract(async () => {
    const [server, ...pair] = await Promise.all([startPostgres(), remote(), remote()]);
    const stop = () => pair.map(({ signal }) => signal('SIGKILL')) && server.stop();
    return { pair, options: { postgres: { url: server.url } }, stop };
  }),
);
