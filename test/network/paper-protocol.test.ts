import { expect, test } from 'vitest';
import { consumerInterest, facesOf } from '../../src/network/protocol/packets.ts';
import { EXAMPLE, FORK, kind, Lab, USER } from './lab.ts';

const hops = (flights) => flights.map(({ from, face, packet }) => [from, face, facesOf(packet.faceListBack)]);

test("Section III-I's example, face for face", () => {
  const lab = new Lab('pior-paper', EXAMPLE);
  const { origin } = lab.nodes;
  lab.fetch('R1');
  expect(origin.faceLists(1)).toEqual([[251, 252, 251, 251, 251]]);
  expect(lab.holders()).toEqual(['R1', 'R2', 'R3', 'R5']);

  const toRouter1 = [
    ['origin', 251, [251, 252, 251, 251]],
    ['R5', 251, [251, 252, 251]],
    ['R3', 251, [251, 252]],
    ['R2', 252, [251]],
  ];
  lab.sent = [];
  expect(lab.update().acknowledgedAt).toBe(0);
  lab.settle();
  expect(hops(lab.sent)).toEqual(toRouter1);

  lab.sent = [];
  expect(lab.fetch('R4')).toMatchObject({ version: 2, fromCache: true });
  expect(lab.sent.filter(kind('data-2')).map(({ from }) => from)).toEqual(['R3', 'R4']);
  expect(lab.sent.filter(kind('interest-3')).map(({ from }) => from)).toEqual(['R4', 'R3', 'R5']);
  expect(origin.faceLists(1)).toEqual([
    [251, 252, 251, 251, 251],
    [252, 251, 251],
  ]);

  const toRouter4 = [
    ['origin', 251, [252, 251]],
    ['R5', 251, [252]],
    ['R3', 252, []],
  ];
  for (const sort of ['data-4', 'data-5']) {
    if (sort === 'data-5') lab.ineligible.add(1);
    lab.sent = [];
    lab.update();
    lab.settle();
    expect(lab.sent.every(kind(sort))).toBe(true);
    expect(hops(lab.sent).sort()).toEqual([...toRouter1, ...toRouter4].sort());
    if (sort === 'data-4') expect([lab.read('R1').version, lab.read('R4').version]).toEqual([3, 3]);
  }
  expect(lab.holders()).toEqual([]);
});

test('a longer path replaces the one that it ends with', () => {
  const lab = new Lab('pior-paper', EXAMPLE, { router: { placement: 'lcd' } });
  lab.fetch('R1');
  lab.nodes.origin.update(1, 0, () => {});
  lab.startOrigin();
  lab.drop(() => true);
  lab.fetch('R1');
  expect(lab.nodes.origin.faceLists(1)).toEqual([[251, 251]]);
  lab.fetch('R1');
  expect(lab.nodes.origin.faceLists(1)).toEqual([[251, 251, 251]]);
});

test('Interest-1 gets Data-1, which is cached and never tracked', () => {
  const lab = new Lab('pior-paper', FORK);
  const fields = { route: 0, name: 1, nonce: 1, lifetime: 4, hopLimit: 9, mustBeFresh: true, token: 0 };
  lab.nodes.left.receive(USER, consumerInterest('interest-1', fields), 0);
  lab.settle();
  expect(new Set(lab.sent.map(({ packet }) => packet.kind))).toEqual(new Set(['interest-1', 'data-1']));
  expect(lab.holders()).toEqual(['left', 'core']);
  expect(lab.nodes.origin.published).toBe(0);
});

test.each(['pior-paper', 'pior'])('%s: a key that is not eligible gets Data-3, which is not cached', (scheme) => {
  const lab = new Lab(scheme, FORK);
  lab.ineligible.add(1);
  expect(lab.fetch('left').version).toBe(1);
  expect(lab.sent.filter(kind('data-3'))).toHaveLength(3);
  expect(lab.holders()).toEqual([]);
});

test.each(['pior-paper', 'pior'])('%s cleans up by table size, age, eligibility and deletion', (scheme) => {
  const lab = new Lab(scheme, FORK, { origin: { tableSize: 3, tableAge: 60 } });
  const held = () => [1, 2, 3, 4].filter((name) => lab.holders(name).length > 0);
  for (const name of [1, 2, 3, 4]) lab.fetch('left', name);
  expect(held()).toEqual([2, 3, 4]);

  lab.ineligible.add(2).add(9);
  for (let read = 0; read < 16; read++) lab.fetch('right', 9);
  expect(held()).toEqual([3, 4]);

  lab.deleted.add(3);
  const deletion = lab.update(3);
  lab.settle();
  expect(deletion.acknowledgedAt).toBe(0);
  expect(lab.fetch('left', 3).nack).toBe('no-route');

  lab.pass(59);
  expect(held()).toEqual([4]);
  lab.pass(2);
  expect(held()).toEqual([]);
  expect(Object.values(lab.nodes).some((node) => [1, 2, 3, 4].some((name) => node.holds(name)))).toBe(false);
});
