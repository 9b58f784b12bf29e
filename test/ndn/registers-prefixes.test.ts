import { Decoder, Encoder, NNI } from '@ndn/tlv';
import { expect, test } from 'vitest';
import { Fib } from '../../src/ndn/router/fib.ts';
import { Management } from '../../src/ndn/router/management.ts';
import { MOST_PER_FACE, MOST_REGISTRATIONS, Registrations } from '../../src/ndn/router/registrations.ts';
import { parseRoutes, Routes } from '../../src/ndn/router/routes.ts';
import { component, encodeName } from '../../src/ndn/wire/name.ts';
import { payloadOf } from '../../src/ndn/wire/network-packets.ts';
import {
  data,
  interest,
  name,
  origin,
  peer,
  router,
  sandwich,
  scriptedUpstream,
  site,
  textOf,
  until,
  warm,
} from './support/network.ts';

const [FACE_ID, COST, FLAGS, EXPIRATION, ORIGIN] = [105, 106, 108, 109, 111];
const bare = () => router(undefined, { route: undefined });

const commandName = (verb, uri, fields = {}, scope = 'localhost') => {
  const numbers = Object.entries(fields).map(([type, value]) => [Number(type), NNI(value)]);
  return name(`/${scope}/nfd/${verb}`) + component(8, Encoder.encode([104, encodeName(name(uri)), ...numbers]));
};

function responseIn({ data }) {
  const response = new Decoder(payloadOf(data).content).read().vd;
  const [code] = [response.read().nni, response.read()];
  const body = [];
  for (const fields = response.eof ? response : response.read().vd; !fields.eof; ) body.push(fields.read());
  return { code, body: body.slice(1).map(({ type, nni }) => [type, nni]) };
}

async function command(sender, ...parts) {
  const asked = commandName(...parts);
  sender.send({ interest: interest('/', { name: asked, mustBeFresh: true }) });
  return responseIn(await sender.next((frame) => frame.data?.name === asked));
}

const register = async (sender, ...parts) => (await command(sender, 'rib/register', ...parts)).code;

async function producer(node, ...parts) {
  const face = await peer(node);
  expect(await register(face, ...parts)).toBe(200);
  return face;
}

/** Checks that an Interest from the consumer reaches this peer, and that its answer comes back. */
async function reaches(consumer, uri, target) {
  const answer = consumer.ask(uri);
  const frame = await target.next();
  expect(frame.interest.name).toBe(name(uri));
  target.send({ data: data(uri, uri) });
  expect(textOf((await answer).data)).toBe(uri);
  return frame;
}

test("a producer registers, is sent plain Interests, and unregisters, with NFD's responses", async () => {
  const node = await bare();
  const [app, consumer] = [await peer(node), await peer(node)];
  expect(await command(app, 'rib/register', '/app')).toEqual({
    code: 200,
    body: [
      [FACE_ID, 256],
      [ORIGIN, 0],
      [COST, 0],
      [FLAGS, 1],
    ],
  });
  expect(Object.keys(await reaches(consumer, '/app/1', app))).toEqual(['interest']);
  const late = consumer.ask('/app/2');
  await app.next();
  expect(await command(app, 'rib/unregister', '/app', { [FACE_ID]: 256 })).toEqual({
    code: 200,
    body: [
      [FACE_ID, 256],
      [ORIGIN, 0],
    ],
  });
  app.send({ data: data('/app/2', 'late') });
  expect(textOf((await late).data)).toBe('late');
  expect((await consumer.ask('/app/3')).nack).toBe('no-route');
  expect(node.stats().lookups).toBe(2);
});

test('a route goes with its face, what was cached stays, and the next producer takes over', async () => {
  const node = await bare();
  const [app, consumer] = [await producer(node, '/app'), await peer(node)];
  await reaches(consumer, '/app/1', app);
  const stranded = consumer.ask('/app/2');
  await app.next();
  app.socket.destroy();
  expect(Object.keys(await stranded).sort()).toEqual(['interest', 'nack']);
  expect(node.stats().registrations).toBe(0);
  expect(textOf((await consumer.ask('/app/1')).data)).toBe('/app/1');
  const other = await producer(node, '/other');
  expect((await consumer.ask('/app/2')).nack).toBe('no-route');
  await reaches(consumer, '/other/1', other);
  await reaches(consumer, '/app/2', await producer(node, '/app'));
});

test('the longest prefix wins, then the lowest cost, and never the face that asks', async () => {
  const node = await bare();
  const [dear, cheap] = [await producer(node, '/app', { [COST]: 9 }), await producer(node, '/app', { [COST]: 1 })];
  const [deep, consumer] = [await producer(node, '/app/deep', { [COST]: 99 }), await peer(node)];
  await reaches(consumer, '/app/deep/1', deep);
  await reaches(consumer, '/app/1', cheap);
  await reaches(cheap, '/app/2', dear);
  await reaches(deep, '/app/deep/2', cheap);
  await command(consumer, 'rib/unregister', '/app');
  await reaches(consumer, '/app/3', cheap);
  await command(cheap, 'rib/unregister', '/app');
  await reaches(consumer, '/app/4', dear);
});

test('a registration ends with its ExpirationPeriod, unless it is renewed', async () => {
  const node = await bare();
  const app = await producer(node, '/kept', { [EXPIRATION]: 20 });
  expect([await register(app, '/kept'), await register(app, '/brief', { [EXPIRATION]: 20 })]).toEqual([200, 200]);
  await until(() => expect(node.stats().registrations).toBe(1));
  const consumer = await peer(node);
  expect((await consumer.ask('/brief/1')).nack).toBe('no-route');
  await reaches(consumer, '/kept/1', app);
});

test("no registration takes names from a configured route, or from an origin's", async () => {
  const { node, up, down } = await sandwich();
  const app = await producer(node, '/');
  expect([await register(app, '/demo'), await register(app, '/demo/a')]).toEqual([403, 403]);
  await reaches(down, '/demo/a', up);
  await reaches(down, '/demos', app);

  const wide = await router(undefined, { route: `/=${(await origin(site({ page: 'x' }))).address}` });
  await warm(wide, '/demo/page');
  const second = await producer(wide, '/app');
  expect([await register(second, '/'), await register(second, '/demo/page')]).toEqual([403, 403]);
});

test('a retransmission leaves the default route for a producer that has come since', async () => {
  const upstream = await scriptedUpstream();
  const node = await router(undefined, { route: `/=${upstream.address}`, retryAfter: 60 });
  const [up, consumer, other] = [await upstream.accepted(), await peer(node), await peer(node)];
  const waiting = other.ask('/app/1');
  await up.next();
  await reaches(consumer, '/app/1', await producer(node, '/app'));
  expect(textOf((await waiting).data)).toBe('/app/1');
});

test('other commands are refused with their status, and none goes upstream', async () => {
  const upstream = await scriptedUpstream();
  const node = await router(undefined, { route: `/=${upstream.address}` });
  const [up, app] = [await upstream.accepted(), await peer(node)];
  expect(await register(app, '/app', {}, 'localhop')).toBe(200);
  expect(await register(app, '/app', { [FACE_ID]: 256 })).toBe(403);
  expect(await register(app, '/localhost/nfd/rib')).toBe(403);
  expect((await command(app, 'strategy-choice/set', '/app')).code).toBe(501);
  expect(responseIn(await app.ask('/localhost/nfd/rib/register/x')).code).toBe(400);
  expect(responseIn(await app.ask('/localhop/nfd/rib/register')).code).toBe(400);
  expect((await app.ask('/localhost/nfd/status/general')).nack).toBe('no-route');
  await up.sync();
  expect(up.frames).toEqual([]);
});

test('a name under /localhost reaches only a producer that registered it there', async () => {
  const node = await bare();
  const [consumer] = [await peer(node), await producer(node, '/')];
  expect((await consumer.ask('/localhost/app/1')).nack).toBe('no-route');
  await reaches(consumer, '/localhost/app/1', await producer(node, '/localhost/app'));
});

test('a peer on another machine cannot register, and its /localhop Interests go to no third', () => {
  const fib = new Fib(new Routes(parseRoutes('/=unix:never-opened', 'route')), {
    isLocal: (face) => face === 1,
    opened() {},
  });
  const management = new Management(fib, () => {});
  const [local, remote] = [
    { id: 1, local: true },
    { id: 2, local: false },
  ];
  const status = (face, scope) =>
    responseIn(management.answer(face, {}, commandName('rib/register', '/localhop/app', {}, scope), 0)).code;
  expect([status(remote, 'localhost'), status(remote, 'localhop'), fib.registrations.count(0)]).toEqual([403, 403, 0]);
  expect(status(local, 'localhost')).toBe(200);
  const isRouted = (uri, face) => fib.routeFor(interest(uri), face, 0) !== undefined;
  expect([isRouted('/localhop/app', remote), isRouted('/localhop/b', remote), isRouted('/localhop/b', local)]).toEqual([
    true,
    false,
    true,
  ]);
});

test('a face may register only so many prefixes, and all faces only so many together', async () => {
  const app = await peer(await bare());
  const codes = [];
  for (let index = 0; index <= MOST_PER_FACE; index++) codes.push(await register(app, `/${index}`));
  expect([codes.lastIndexOf(200), codes.at(-1), await register(app, '/0')]).toEqual([MOST_PER_FACE - 1, 503, 200]);

  const table = new Registrations();
  for (let index = 0; index < MOST_REGISTRATIONS; index++) table.add(name(`/${index}`), index % 8, 0, 10, 0);
  expect([table.add(name('/a'), 9, 0, 20, 9), table.add(name('/a'), 9, 0, 20, 10)]).toEqual(['full', 'added']);
});
