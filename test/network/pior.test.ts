import { expect, test } from 'vitest';
import { appended, dataFor, NO_FACE } from '../../src/network/protocol/packets.ts';
import { learnedTop } from '../../src/network/protocol/publisher.ts';
import { EXAMPLE, FORK, kind, Lab, LEASE, RETRY, UPSTREAM, USER } from './lab.ts';

const touches = (router) => (flight) => flight.to === router || flight.from === router;
const isHit = (lab, router, name = 1) => lab.read(router, name, { face: 9 }).version !== undefined;

test('a copy is served only once it is confirmed and under a lease', () => {
  for (const missing of ['confirmation', 'lease']) {
    const lab = new Lab('pior', FORK);
    lab.fetch('left');
    lab.read('right');
    const held = lab.settle(kind(missing));
    expect(lab.holders()).toContain('right');
    expect(isHit(lab, 'right')).toBe(false);
    lab.release(held);
    expect(isHit(lab, 'right')).toBe(true);
  }
});

test('a confirmation does not pass to a later copy', () => {
  const lab = new Lab('pior', FORK);
  lab.fetch('left');
  lab.read('right');
  const confirmation = lab.settle(kind('confirmation'));
  lab.read('right');
  const oldData = lab.settle(kind('data-2'));
  const update = lab.update();
  lab.settle();
  expect(update.acknowledgedAt).toBe(0);
  lab.release([...oldData, ...confirmation]);
  expect(lab.fetch('right').version).toBe(2);
});

test('Data from the origin confirms the routers on its path, with no Interest-3', () => {
  const lab = new Lab('pior', EXAMPLE);
  lab.fetch('R1');
  expect(lab.sent.filter(kind('interest-3'))).toEqual([]);
  expect(['R1', 'R2', 'R3', 'R5'].every((router) => isHit(lab, router))).toBe(true);
});

test('one push and one receipt serve each branch, and no consumer sees either', () => {
  const lab = new Lab('pior', EXAMPLE);
  lab.fetch('R1');
  lab.fetch('R4');
  lab.sent = [];
  const update = lab.update();
  expect(update.acknowledgedAt).toBeUndefined();
  lab.settle();
  expect(update.acknowledgedAt).toBe(0);
  const kinds = (chosen) => lab.sent.filter(chosen).map(({ packet }) => packet.kind);
  expect(kinds(touches('origin'))).toEqual(['data-4', 'data-4', 'receipt', 'receipt']);
  expect(kinds(touches('user'))).toEqual([]);
  expect(Object.keys(EXAMPLE).map((router) => lab.read(router, 1, { face: 9 }).version)).toEqual([2, 2, 2, 2, 2]);
});

test('a lost push is repeated', () => {
  const lab = new Lab('pior', FORK);
  lab.fetch('left');
  const update = lab.update();
  lab.settle(kind('data-4'));
  lab.pass(RETRY);
  expect(update.acknowledgedAt).toBe(RETRY);
  expect(lab.read('left').version).toBe(2);
});

test('an idle router keeps its lease, and stops asking when it holds nothing', () => {
  const lab = new Lab('pior', FORK);
  lab.fetch('left');
  lab.pass(100 * LEASE);
  expect(isHit(lab, 'left')).toBe(true);
  lab.deleted.add(1);
  lab.update();
  lab.settle();
  lab.sent = [];
  lab.pass(100 * LEASE);
  expect(lab.sent).toEqual([]);
});

test('a router that renews but never acknowledges loses its lease, and only that router', () => {
  const lab = new Lab('pior', FORK);
  const pushToLeft = (flight) => flight.to === 'left' && flight.packet.kind === 'data-4';
  lab.fetch('left');
  lab.fetch('right');
  const update = lab.update();
  lab.settle(pushToLeft);
  lab.pass(LEASE, () => lab.settle(pushToLeft));
  expect(update.acknowledgedAt).toBe(LEASE);
  expect(['left', 'core', 'right'].map((router) => isHit(lab, router))).toEqual([false, true, true]);
});

test('updates faster than a round trip neither starve leases nor wait for one', () => {
  const lab = new Lab('pior', FORK);
  lab.fetch('left');
  for (let step = 0; step < 1000; step++) {
    lab.update();
    for (const flight of lab.drop(() => true)) lab.deliver(flight);
    lab.pass(0.01, () => {});
    expect(isHit(lab, 'left')).toBe(true);
  }
  lab.settle();
  expect(Math.max(...lab.updates.map(({ at, acknowledgedAt }) => acknowledgedAt - at))).toBeLessThan(0.05);
});

test('misses faster than a confirmation do not keep a copy unconfirmed', () => {
  const lab = new Lab('pior', EXAMPLE);
  lab.fetch('R1');
  const hits = Array.from({ length: 20 }, () => {
    for (const flight of lab.drop(() => true)) lab.deliver(flight);
    return isHit(lab, 'R4');
  });
  expect(hits.at(-1)).toBe(true);
});

test('a restarted origin acknowledges nothing for a lease, and copies are then cached again', () => {
  const lab = new Lab('pior', FORK);
  lab.fetch('left');
  lab.startOrigin();
  const update = lab.update(7);
  lab.pass(2 * LEASE);
  expect(update.acknowledgedAt).toBe(LEASE);
  expect(lab.fetch('left').fromCache).toBe(false);
  expect(isHit(lab, 'left')).toBe(true);
});

test('a receipt from an earlier epoch acknowledges nothing', () => {
  const lab = new Lab('pior', FORK);
  lab.fetch('left');
  lab.update();
  const [receipt] = lab.settle(kind('receipt'));
  lab.startOrigin();
  lab.pass(LEASE);
  lab.fetch('left');
  const update = lab.update();
  const [push] = lab.drop(kind('data-4'));
  expect(push.packet.stamp.serial).toBe(receipt.packet.stamp.serial);
  lab.release([receipt]);
  expect(update.acknowledgedAt).toBeUndefined();
});

test('a router that has evicted its copy is pushed to only once more', () => {
  const lab = new Lab('pior', FORK, { router: { store: { capacity: 1, weighted: false, expiring: false } } });
  lab.fetch('left', 1);
  lab.fetch('left', 2);
  for (const pushes of [2, 0]) {
    lab.sent = [];
    lab.update(1);
    lab.settle();
    expect(lab.sent.filter(kind('data-4'))).toHaveLength(pushes);
  }
});

test('a push or a cleanup is taken only from upstream, and only by the router that it names', () => {
  const lab = new Lab('pior', { edge: ['origin', 1] });
  lab.fetch('edge');
  lab.update();
  const [{ packet }] = lab.drop(() => true);
  const { edge } = lab.nodes;
  edge.receive(USER, packet, 0);
  edge.receive(USER, { ...packet, kind: 'data-5', content: undefined }, 0);
  edge.receive(UPSTREAM, { ...packet, faceListBack: appended(undefined, NO_FACE, 99) }, 0);
  expect(edge.counts.refused).toBe(3);
  expect(lab.read('edge').version).toBe(1);
});

test('a router beyond the bound on sessions is answered, but serves no copy', () => {
  const lab = new Lab('pior', FORK, { origin: { mostRouters: 2 } });
  lab.fetch('left');
  expect(lab.fetch('right').version).toBe(1);
  expect(['left', 'right'].map((router) => isHit(lab, router))).toEqual([true, false]);
});

test("a plain producer's Data is cached by its FreshnessPeriod, with no lease", () => {
  const lab = new Lab('pior', { edge: ['origin', 1] });
  lab.read('edge');
  const [{ packet }] = lab.drop(() => true);
  lab.nodes.edge.receive(
    UPSTREAM,
    dataFor({ ...packet, token: 0 }, 'data-1', { size: 1, version: 5, freshnessPeriod: 3 }, false),
    0,
  );
  lab.pass(2.9);
  expect(lab.read('edge').version).toBe(5);
  expect(lab.sent.filter(kind('renewal'))).toEqual([]);
  lab.pass(0.1);
  expect(isHit(lab, 'edge')).toBe(false);
});

test('a learning origin keeps publishing a key whose requests all end at a cache', () => {
  const lab = new Lab('pior', FORK, { origin: learnedTop(1) });
  for (let second = 0; second < 30; second++) {
    for (const name of [1, 1, 1, 1, 2, 2]) lab.fetch('left', name);
    lab.pass(1);
  }
  expect([lab.holders(1), lab.holders(2)]).toEqual([['left', 'core'], []]);
  for (let second = 0; second < 60; second++) {
    for (const name of [2, 2, 2, 2]) lab.fetch('left', name);
    lab.pass(1);
  }
  expect(lab.holders(2)).toEqual(['left', 'core']);
});
