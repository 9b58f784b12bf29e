// Each history needs one exact order of packets, which the random ones in safety.test.ts reach only by luck.
import { expect, test } from 'vitest';
import { FORK, kind, Lab, LEASE, RETRY } from './lab.ts';

const EDGE = { edge: ['origin', 1] };
/** The version that a router serves at once from its own copy, if it does. */
const served = (lab, router, name = 1) => lab.read(router, name, { face: 9 }).version;
const passCutOff = (lab, seconds) => {
  lab.flights = [];
  lab.pass(seconds, () => lab.drop(() => true));
};

test('a lease that arrives late still ends before the origin stops waiting for its router', () => {
  const lab = new Lab('pior', EDGE);
  lab.read('edge');
  const lease = lab.settle(kind('lease'));
  passCutOff(lab, LEASE * 0.75);
  lab.release(lease);
  expect(served(lab, 'edge')).toBe(1);
  const update = lab.update();
  passCutOff(lab, LEASE * 0.25);
  expect(update.acknowledgedAt).toBe(LEASE);
  expect(served(lab, 'edge')).toBeUndefined();
});

test("a router whose clock runs 0.9% slow has stopped serving when the origin's lease ends", () => {
  const lab = new Lab('pior', EDGE);
  lab.fetch('edge');
  const update = lab.update();
  passCutOff(lab, LEASE * 0.98);
  expect(served(lab, 'edge')).toBe(1);
  passCutOff(lab, LEASE * 0.011);
  lab.nodes.origin.tick(LEASE);
  expect(update.acknowledgedAt).toBe(LEASE);
  expect(served(lab, 'edge')).toBeUndefined();
});

test('a repeat of an old lease does not cut the current one short', () => {
  const lab = new Lab('pior', EDGE);
  lab.fetch('edge');
  const first = lab.sent.find(kind('lease'));
  lab.pass(3 * LEASE);
  lab.release([first]);
  expect(served(lab, 'edge')).toBe(1);
});

test('a lease granted after a lapse does not revive the copies from before it', () => {
  const lab = new Lab('pior', EDGE);
  lab.fetch('edge');
  passCutOff(lab, LEASE);
  expect(lab.update().acknowledgedAt).toBe(LEASE);
  lab.pass(2 * RETRY);
  expect(lab.sent.filter(kind('lease'))).toHaveLength(2);
  expect(lab.fetch('edge').version).toBe(2);
});

test('once a rerouted router has renewed its lease, pushes follow its new path', () => {
  const lab = new Lab('pior', { edge: ['west', 1], west: ['origin', 1], east: ['origin', 2] });
  lab.fetch('edge');
  lab.links.edge = ['east', 1];
  lab.pass(LEASE);
  const update = lab.update();
  lab.settle();
  expect(update.acknowledgedAt).toBe(update.at);
  expect(served(lab, 'edge')).toBe(2);
});

test('a push that is overtaken does not bring its older version back', () => {
  const lab = new Lab('pior', EDGE);
  lab.fetch('edge');
  lab.update();
  const older = lab.drop(kind('data-4'));
  const update = lab.update();
  lab.settle();
  lab.release(older);
  expect(update.acknowledgedAt).toBe(0);
  expect(served(lab, 'edge')).toBe(3);
});

test('a late receipt for an evicted copy does not cancel the pushes to a newer one', () => {
  const lab = new Lab('pior', EDGE, { router: { store: { capacity: 1, weighted: false, expiring: false } } });
  lab.fetch('edge', 1);
  lab.fetch('edge', 2);
  lab.update(1);
  const receipt = lab.settle(kind('receipt'));
  lab.fetch('edge', 1);
  lab.release(receipt);
  lab.update(1);
  lab.settle();
  expect(served(lab, 'edge', 1)).toBe(3);
});

test('a restarted origin confirms no copy from its earlier life', () => {
  const lab = new Lab('pior', FORK);
  for (const name of [2, 3, 4, 5, 1]) lab.fetch('left', name);
  lab.read('right');
  const registration = lab.settle(kind('interest-3'));
  lab.startOrigin();
  lab.update();
  lab.pass(LEASE);
  lab.fetch('left');
  lab.release(registration);
  expect(lab.fetch('right').version).toBe(2);
});

test('a restarted router takes no answer that was meant for its earlier life', () => {
  const lab = new Lab('pior', EDGE, { router: { firstToken: 1000 } });
  lab.read('edge');
  const answer = lab.settle(kind('data-2'));
  lab.routerOptions = { firstToken: 0 };
  lab.startRouter('edge');
  const update = lab.update();
  passCutOff(lab, LEASE);
  expect(update.acknowledgedAt).toBe(LEASE);
  const read = lab.read('edge');
  lab.deliver(answer[0]);
  lab.settle();
  expect(read.version).toBe(2);
});

test('a wait for all updates so far ends with the last of their receipts, and not with those of later ones', () => {
  const lab = new Lab('pior', EDGE);
  for (const name of [1, 2, 3]) lab.fetch('edge', name);
  let done = false;
  lab.update(1);
  lab.update(2);
  lab.nodes.origin.whenAcknowledged(lab.now, () => (done = true));
  lab.update(3);
  const [first, second] = lab.settle(kind('receipt'));
  lab.release([first]);
  expect(done).toBe(false);
  lab.release([second]);
  expect(done).toBe(true);
});
