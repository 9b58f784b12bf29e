import { expect, test } from 'vitest';
import { dataFor } from '../../src/network/protocol/packets.ts';
import { EXAMPLE, FORK, kind, Lab, RETRY, UPSTREAM, USER } from './lab.ts';

const atOrigin = (lab) => lab.sent.filter(({ to }) => to === 'origin').length;

test('Interests for one name share one trip', () => {
  const lab = new Lab('plain', FORK);
  const reads = [lab.read('left'), lab.read('left'), lab.read('right')];
  lab.settle();
  expect(reads.map(({ version }) => version)).toEqual([1, 1, 1]);
  expect(atOrigin(lab)).toBe(1);
});

test('an Interest is forwarded again once the last counts as lost', () => {
  const lab = new Lab('plain', FORK);
  const first = lab.read('left');
  lab.settle(({ to }) => to === 'origin');
  lab.pass(RETRY);
  lab.fetch('left');
  expect(first.version).toBe(1);
});

test('a PIT entry ends with its lifetime, and Data that nobody awaits is not cached', () => {
  const lab = new Lab('plain', FORK);
  const read = lab.read('left', 1, { lifetime: 0.5 });
  const late = lab.settle(kind('data-1'));
  lab.pass(0.5);
  expect(lab.nodes.left.holds(1)).toBe(false);
  lab.release(late);
  expect([read.version, lab.holders(), lab.nodes.left.counts.timeouts]).toEqual([undefined, [], 1]);
});

test('a copy past its FreshnessPeriod answers only an Interest without MustBeFresh', () => {
  const lab = new Lab('plain', FORK, { freshnessPeriod: 10 });
  lab.fetch('left');
  lab.update();
  lab.pass(9.9);
  expect(lab.fetch('left').version).toBe(1);
  lab.pass(0.1);
  expect(lab.fetch('left', 1, { mustBeFresh: false }).version).toBe(1);
  expect(lab.fetch('left').version).toBe(2);
});

test('MustBeFresh is not lost by joining an Interest that lacks it', () => {
  const lab = new Lab('plain', FORK);
  lab.read('left', 1, { mustBeFresh: false });
  lab.read('left');
  expect(lab.flights.map(({ packet }) => packet.mustBeFresh)).toEqual([false, true]);
});

test('the hop limit stops an Interest, though a cache at the limit answers', () => {
  const lab = new Lab('plain', FORK);
  expect(lab.fetch('left', 1, { hopLimit: 2 }).version).toBeUndefined();
  expect(lab.fetch('right', 1, { hopLimit: 3, lifetime: 9 }).version).toBe(1);
  lab.pass(RETRY);
  expect(lab.fetch('left', 1, { hopLimit: 2 }).version).toBe(1);
});

test('a nonce that returns on another face, a full PIT and a missing route each get a Nack', () => {
  const lab = new Lab('plain', FORK, { router: { mostPending: 2 } });
  lab.read('left', 1, { nonce: 7 });
  expect(lab.read('left', 1, { nonce: 7, face: 9 }).nack).toBe('duplicate');
  expect(lab.read('left', 1, { nonce: 7 }).nack).toBeUndefined();
  expect(lab.read('left', 2).nack).toBe('congestion');
  expect(lab.read('right', 1, { route: 3 }).nack).toBe('no-route');
});

test('a Nack fails only the Interests that came before the refused one left', () => {
  const lab = new Lab('plain', FORK);
  lab.deleted.add(1);
  const early = lab.read('left');
  const nack = lab.settle(({ to }) => to === 'left');
  lab.deleted.delete(1);
  const late = lab.read('left');
  lab.release(nack);
  expect([early.nack, late.version]).toEqual(['no-route', 1]);
});

test('a FaceList cannot outgrow its bound', () => {
  const lab = new Lab('pior', EXAMPLE, { router: { longestPath: 3 } });
  expect([lab.fetch('R1').nack, lab.fetch('R4').version]).toEqual(['no-route', 1]);
});

test('a route is down from when its face closes until it is set again', () => {
  const lab = new Lab('plain', FORK);
  const pending = lab.read('left');
  lab.drop(() => true);
  lab.nodes.left.closeFace(UPSTREAM);
  expect([pending.nack, lab.fetch('left').nack]).toEqual(['no-route', 'no-route']);
  lab.nodes.left.setRoute(0, UPSTREAM);
  expect(lab.fetch('left').version).toBe(1);
});

test("a closed face's Interests are forgotten", () => {
  const lab = new Lab('plain', FORK);
  lab.read('left');
  lab.nodes.left.closeFace(USER);
  expect(lab.nodes.left.holds(1)).toBe(false);
});

test('Data is taken only from the upstream face', () => {
  const lab = new Lab('plain', FORK);
  const read = lab.read('left');
  const forged = dataFor(
    { route: 0, name: 1, token: 0 },
    'data-1',
    { size: 1, version: 99, freshnessPeriod: 9 },
    false,
  );
  lab.nodes.left.receive(USER, forged, 0);
  lab.settle();
  expect(read.version).toBe(1);
});
