import { Encoder, NNI } from '@ndn/tlv';
import { expect, test } from 'vitest';
import { MOST_PARTIAL } from '../../src/ndn/wire/fragments.ts';
import { encodeFrame } from '../../src/ndn/wire/frame.ts';
import { encodeName } from '../../src/ndn/wire/name.ts';
import {
  data,
  interest,
  name,
  origin,
  peer,
  read,
  router,
  sandwich,
  scriptedUpstream,
  site,
  textOf,
  until,
  warm,
} from './support/network.ts';

const hintOf = (...uris) => ({
  names: uris.map(name),
  bytes: Encoder.encode([30, ...uris.map((uri) => encodeName(name(uri)))]),
});
const withMeta = (uri, ...meta) =>
  Encoder.encode([6, encodeName(name(uri)), [20, ...meta], [22, [27, NNI(200)]], [23]]);
const fragment = (sequence, index, count, payload, ...headers) =>
  Encoder.encode([100, [81, NNI(sequence, { len: 8 })], [82, NNI(index)], [83, NNI(count)], ...headers, [80, payload]]);

async function settled(...peers) {
  for (const each of peers) await each.sync();
}

test("Data with an application's MetaInfo passes unchanged, and keeps its FreshnessPeriod", async () => {
  const { node, up, down } = await sandwich();
  const bytes = withMeta('/demo/a', [25, NNI(600_000)], [129, NNI(1)], [128], [129]);
  const answer = down.ask('/demo/a');
  await up.next();
  up.socket.write(bytes);
  expect((await answer).data.bytes).toEqual(bytes);
  expect((await down.ask('/demo/a', { mustBeFresh: true })).data.bytes).toEqual(bytes);
  expect(node.stats().malformed).toBe(0);
});

test('fragments join in any order and interleaved, under the headers of the first', async () => {
  const consumer = await peer(await origin(site({ a: 'A', b: 'B' })));
  const [a, b] = ['a', 'b'].map((file) => encodeFrame({ interest: interest(`/demo/${file}`) }));
  const last = 2n ** 64n - 1n;
  const frames = [
    fragment(0n, 1, 2, a.subarray(5)),
    fragment(7n, 0, 3, b.subarray(0, 1), [98, NNI(2)]),
    fragment(9n, 2, 3, b.subarray(9)),
    fragment(9n, 2, 3, b.subarray(9)),
    fragment(last, 0, 2, a.subarray(0, 5), [98, NNI(1)]),
    fragment(8n, 1, 3, b.subarray(1, 9)),
  ];
  consumer.socket.write(Buffer.concat(frames));
  const answers = [await consumer.next(), await consumer.next()];
  expect(answers.map((answer) => `${answer.pitToken[0]}${textOf(answer.data)}`).sort()).toEqual(['1A', '2B']);
});

test('a face may have only so many fragments, of so many bytes and packets', async () => {
  const { node, up, down } = await sandwich();
  const packets = Array.from({ length: MOST_PARTIAL + 1 }, (_, index) =>
    encodeFrame({ interest: interest(`/demo/${index}`) }),
  );
  for (const [index, packet] of packets.entries()) down.socket.write(fragment(2 * index, 0, 2, packet.subarray(0, 4)));
  for (const index of [1, 0]) down.socket.write(fragment(2 * index + 1, 1, 2, packets[index].subarray(4)));
  await settled(down, up);
  expect(up.frames).toMatchObject([{ interest: { name: name('/demo/1') } }]);
  const large = new Uint8Array(5000);
  const bad = [
    fragment(100, 0, 401, large),
    fragment(200, 2, 2, large),
    fragment(300, 0, 3, large),
    fragment(301, 1, 3, large),
  ];
  down.socket.write(Buffer.concat(bad));
  await down.sync();
  expect(node.stats().malformed).toBe(3);
});

test('retransmissions do not fill the PIT, and one Data answers all that a face has pending', async () => {
  const { up, down } = await sandwich({ retryAfter: 60, maxPending: 3 });
  for (let count = 0; count < 5; count++) down.send({ interest: interest('/demo/a') });
  down.send({ interest: interest('/demo', { canBePrefix: true }) });
  await settled(down, up);
  expect(up.frames).toHaveLength(2);
  up.send({ data: data('/demo/a', 'x') });
  await settled(up, down);
  expect(down.frames.map((frame) => textOf(frame.data))).toEqual(['x']);
});

test('retransmissions get one answer from PIOR too, even for Data that may not be cached', async () => {
  const { up, down } = await sandwich({ retryAfter: 60 });
  for (let count = 0; count < 5; count++) down.send({ interest: interest('/demo/a') });
  await down.sync();
  up.send({ data: data('/demo/a'), pior: { kind: 'data-3', originLength: 6, token: (await up.next()).pior.token } });
  await settled(up, down);
  expect([down.frames.length, up.frames]).toEqual([1, []]);
});

test('retransmissions get one Nack, with the last nonce, and a Nack with no reason gains none', async () => {
  const { up, down } = await sandwich({ retryAfter: 0.01 });
  down.send({ interest: interest('/demo/a') });
  await up.next();
  let last;
  await until(async () => {
    down.send({ interest: (last = interest('/demo/a')) });
    await settled(down, up);
    expect(up.frames.at(-1).interest.nonce).toBe(last.nonce);
  });
  up.send({ interest: last, nack: 'unspecified' });
  await settled(up, down);
  expect(down.frames).toMatchObject([{ nack: 'unspecified', interest: { nonce: last.nonce } }]);
});

test('the nonce of an Interest that only waits is a duplicate on another face', async () => {
  const { node, down } = await sandwich({ retryAfter: 60 });
  const [second, third] = [await peer(node), await peer(node)];
  down.send({ interest: interest('/demo/a') });
  await down.sync();
  second.send({ interest: interest('/demo/a', { nonce: 777 }) });
  await second.sync();
  expect((await third.ask('/demo/a', { nonce: 777 })).nack).toBe('duplicate');
});

test.each([
  [{ lifetime: 20 }, { lifetime: 120 }],
  [{ hopLimit: 1 }, { hopLimit: 9 }],
])('an Interest does not wait on one that will end before it: %j, then %j', async (first, second) => {
  const { node, up, down } = await sandwich({ retryAfter: 60 });
  const other = await peer(node);
  down.send({ interest: interest('/demo/a', first) });
  await up.next();
  for (const sender of [other, down]) sender.send({ interest: interest('/demo/a', second) });
  await settled(other, down, up);
  expect(up.frames).toHaveLength(1);
});

test('NoCache Data is stored by no router on the way, under no name', async () => {
  const { node, up } = await sandwich();
  const edge = await router(node);
  const answer = (await peer(edge)).ask('/demo', { canBePrefix: true });
  await up.next();
  up.send({ data: data('/demo/a'), noCache: true });
  expect(Object.keys(await answer)).toEqual(['data']);
  expect([node.stats().entries, edge.stats().entries]).toEqual([0, 0]);
});

test('Data that is never fresh does not hide fresh Data under the same prefix', async () => {
  const { up, down } = await sandwich();
  for (const [uri, period] of [
    ['/demo/a', 600_000],
    ['/demo/b', 0],
  ]) {
    down.send({ interest: interest(uri) });
    await up.next();
    up.socket.write(withMeta(uri, [25, NNI(period)]));
    await down.next();
  }
  expect((await down.ask('/demo', { canBePrefix: true, mustBeFresh: true })).data.name).toBe(name('/demo/a'));
});

test('an Interest follows the first name of its hint that has a route, and its answer is cached', async () => {
  const { up, down } = await sandwich();
  const hint = hintOf('/nowhere', '/demo/gateway');
  const answer = down.ask('/x/a', { hint });
  expect((await up.next()).interest).toMatchObject({ name: name('/x/a'), hint });
  up.send({ data: data('/x/a', 'x') });
  expect([textOf((await answer).data), textOf((await down.ask('/x/a', { hint })).data)]).toEqual(['x', 'x']);
  expect((await down.ask('/x/a', { hint: hintOf('/nowhere') })).nack).toBe('no-route');
});

test('what a hint fetches reaches nobody who asked without it, on any router', async () => {
  const [owner, other] = [await scriptedUpstream(), await scriptedUpstream()];
  const core = await router(undefined, { route: [`/demo=${owner.address}`, `/other=${other.address}`] });
  const edge = await router(undefined, { route: `/=${core.address}` });
  const [right, wrong, plain, hinted] = [
    await owner.accepted(),
    await other.accepted(),
    await peer(edge),
    await peer(edge),
  ];
  const answers = [plain.ask('/demo/a'), hinted.ask('/demo/a', { hint: hintOf('/other') })];
  await Promise.all([right.next(), wrong.next()]);
  wrong.send({ data: data('/demo/a', 'false') });
  expect(textOf((await answers[1]).data)).toBe('false');
  right.send({ data: data('/demo/a', 'true') });
  expect([textOf((await answers[0]).data), textOf((await plain.ask('/demo/a')).data)]).toEqual(['true', 'true']);
});

test("PIOR's promise holds for reads with a hint", async () => {
  const source = await origin(site({ page: 'old' }));
  const core = await router(undefined, { route: [`/demo=${source.address}`, `/gateway=${source.address}`] });
  const consumer = await peer(await router(undefined, { route: `/gateway=${core.address}` }));
  const readHinted = async () => textOf((await consumer.ask('/demo/page', { hint: hintOf('/gateway') })).data);
  expect([await warm(core, '/demo/page'), await readHinted()]).toEqual(['old', 'old']);
  await source.publish('page', 'new');
  expect([await read(core, '/demo/page'), await readHinted()]).toEqual(['new', 'new']);
});
