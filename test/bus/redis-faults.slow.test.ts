import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { redisSuite, startRedis } from '../support/redis.ts';
import { startProxy } from './support/proxy.ts';
import { PATIENTLY, remote, untilHit } from './support/remote.ts';

redisSuite('real processes and a real Redis', () => {
  let redis;
  let writer;
  let reader;
  let names = 0;

  beforeAll(async () => {
    [redis, writer, reader] = await Promise.all([startRedis(), remote(), remote()]);
  });

  afterAll(async () => {
    for (const { signal } of [writer, reader]) signal('SIGKILL');
    await redis.stop();
  });

  /** A loaded machine can cause a timeout, which the promise allows. */
  async function write() {
    await expect.poll(() => writer.call('write', 'key'), PATIENTLY).toBeGreaterThan(0);
    return writer.call('get', 'key');
  }

  async function writeAndCheck() {
    const version = await write();
    expect(await reader.call('get', 'key')).toBe(version);
  }

  // The reader reads all through each test, and must end with no violation and with hits again.
  beforeEach(async () => {
    const options = { name: `faults ${++names}`, origin: scratchFolder(), lease: '400ms', busTimeout: '1s' };
    for (const instance of [writer, reader]) {
      instance.link = await startProxy(redis.port);
      await instance.call('open', { ...options, commitTimeout: '1s', url: instance.link.url });
    }
    await write();
    await untilHit(reader, 'key');
    await reader.call('startReading', 'key');
  });

  afterEach(async () => {
    const { reads, violations } = await reader.call('stopReading');
    expect(reads).toBeGreaterThan(0);
    expect(violations).toBe(0);
    await untilHit(reader, 'key');
    for (const { call, link } of [writer, reader]) await call('close').finally(() => link?.stop());
  });

  test.each([1, 30])("%i ms of delay on the reader's link", async (delay) => {
    reader.link.delay = delay;
    for (let round = 0; round < 60 / (delay + 2); round++) {
      await untilHit(reader, 'key');
      await writeAndCheck();
    }
  });

  test("the reader's link goes silent", async () => {
    reader.link.silent = true;
    await writeAndCheck();
    expect((await reader.call('stats')).leased).toBe(false);
    await writeAndCheck();
    reader.link.silent = false;
  });

  test("the writer's link goes silent before the commit", async () => {
    const before = await reader.call('get', 'key');
    writer.link.silent = true;
    await expect(writer.call('write', 'key')).rejects.toMatchObject({ name: 'BusUnavailableError' });
    expect(await writer.call('get', 'key')).toBe(before);
    writer.link.silent = false;
    await writeAndCheck();
  });

  test("the writer's link goes silent after the commit", async () => {
    const version = await writer.call('beginWrite', 'key');
    writer.link.silent = true;
    expect(await writer.call('release')).toBe('UnconfirmedWriteError');
    expect([await reader.call('get', 'key'), await writer.call('get', 'key')]).toEqual([version, version]);
    writer.link.silent = false;
  });

  test('links are reset in the middle of writes', async () => {
    reader.link.delay = writer.link.delay = 2;
    for (let round = 0; round < 8; round++) {
      await Promise.all([writeAndCheck(), sleep(round * 3).then([reader, writer][round % 2].link.reset)]);
    }
  });

  test('the reader is paused', async () => {
    reader.signal('SIGSTOP');
    const version = await write();
    // This request is there when the reader wakes, ahead of anything from a link that has lost the invalidation.
    reader.link.reset();
    const read = reader.call('get', 'key');
    reader.signal('SIGCONT');
    expect(await read).toBe(version);
  });

  test('the writer is killed after its commit', async () => {
    const version = await writer.call('beginWrite', 'key');
    writer.signal('SIGKILL');
    writer.link.stop();
    expect(await reader.call('get', 'key')).toBe(version);
    await untilHit(reader, 'key');
    expect(await reader.call('get', 'key')).toBe(version);
    writer = await remote();
    await writer.call('open', { url: redis.url });
  });

  test('Redis restarts, and a reader that cannot know still has its lease', async () => {
    reader.link.silent = true;
    await redis.stop();
    redis = await startRedis(redis.port);
    await writeAndCheck();
    reader.link.silent = false;
    await expect.poll(() => reader.call('stats'), PATIENTLY).toMatchObject({ resets: 1, leased: true });
  });

  test('Redis is down for a while', async () => {
    await redis.stop();
    await expect(writer.call('write', 'key')).rejects.toMatchObject({ name: 'BusUnavailableError' });
    await expect(writer.call('invalidate', 'key')).rejects.toMatchObject({ name: 'UnconfirmedWriteError' });
    await expect.poll(() => reader.call('stats'), PATIENTLY).toMatchObject({ leased: false });
    expect(await reader.call('get', 'key')).toBe(await writer.call('get', 'key'));
    redis = await startRedis(redis.port);
    await writeAndCheck();
  });
});
