// Set SEED for other histories, and RUNS for more of them.
import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.ts';
import { learnedTop } from '../../src/network/protocol/publisher.ts';
import { Lab, LEASE } from './lab.ts';
import { RUNS, seeds } from './seeds.ts';

/** Packets are delivered in any order, at any time, never or twice, while any node may restart. */
function hostileHistory(scheme, seed) {
  const random = new Random(seed, 'history');
  const pick = (items) => items[random.below(items.length)];
  const links = {};
  for (let router = 0, count = 1 + random.below(5); router < count; router++) {
    links[`R${router}`] = [pick(['origin', ...Object.keys(links)]), router + 1];
  }
  const routers = Object.keys(links);
  const names = [1, 2, 3].slice(random.below(3));
  const lab = new Lab(scheme, links, {
    router: {
      placement: pick(['lce', 'lce', 'lcd']),
      store: { capacity: pick([1, 2, 9]), weighted: false, expiring: false },
    },
    origin: { ...pick([{}, {}, { tableSize: 1 }, { tableAge: 1 }, learnedTop(1)]), mostRouters: pick([2, 9, 9, 9]) },
  });
  const anyFlight = () => lab.flights.splice(random.below(lab.flights.length), 1)[0];
  const delayed = [];
  const restarts = [];
  const toggle = (set, name) => set.delete(name) || set.add(name);
  const moves = [
    [40, () => lab.flights.length > 0 && lab.deliver(lab.flights.shift())],
    [20, () => lab.flights.length > 0 && lab.deliver(anyFlight())],
    [3, () => lab.settle()],
    [3, anyFlight],
    [4, () => lab.flights.length > 0 && delayed.push(anyFlight())],
    [3, () => lab.flights.length > 0 && delayed.push(pick(lab.flights))],
    [6, () => delayed.length > 0 && lab.deliver(delayed.splice(random.below(delayed.length), 1)[0])],
    [20, () => lab.read(pick(routers), pick(names))],
    [5, () => lab.update(pick(names))],
    [6, () => lab.pass(random.exponential(0.05), () => {})],
    [0.5, () => lab.pass(random.uniform() * LEASE, () => {})],
    [0.7, () => toggle(lab.ineligible, pick(names))],
    [0.2, () => restarts.push(lab.now) && lab.startOrigin()],
    [0.2, () => lab.startRouter(pick(routers))],
  ].map(([weight, move]) => ({ weight: weight * random.exponential(1), move }));
  const total = moves.reduce((sum, { weight }) => sum + weight, 0);
  for (let step = 0; step < 1500; step++) {
    let point = random.uniform() * total;
    (moves.find(({ weight }) => (point -= weight) < 0) ?? moves[0]).move();
  }
  lab.pass(2 * LEASE, () => {});
  return { lab, restarts };
}

test('pior survives any order of events, and still caches', () => {
  let hits = 0;
  let reads = 0;
  for (const seed of seeds(400)) {
    const { lab, restarts } = hostileHistory('pior', seed);
    // A writer whose origin restarts must try again.
    const late = lab.updates.filter(
      ({ at, acknowledgedAt }) =>
        !(acknowledgedAt <= at + LEASE) && !restarts.some((time) => time >= at && time <= at + LEASE),
    );
    expect({ seed, violations: lab.violations, late }).toEqual({ seed, violations: 0, late: [] });
    hits += lab.reads.filter(({ fromCache }) => fromCache).length;
    reads += lab.reads.length;
  }
  expect(hits / reads).toBeGreaterThan(0.1);
}, 0);

test('pior-paper does not', () => {
  const broken = seeds(20).filter((seed) => hostileHistory('pior-paper', seed).lab.violations > 0);
  expect(broken.length).toBeGreaterThan(10 * RUNS);
}, 0);
