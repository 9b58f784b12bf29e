import { expect, test } from 'vitest';
import { Electorate } from '../../src/bus/redis/electorate.ts';

const at = (port) => ({ host: '127.0.0.1', port });
const primary = (epoch, shard = 0) => ({ address: at(1), term: `term ${epoch}`, epoch, shard });
const lone = (id) => ({ id, voters: 1, failed: 0, peers: [] });

/** The first `count` of so many voters who all know each other. */
function informed(count, voters, failed = 0) {
  const ports = Array.from({ length: voters }, (_, port) => port);
  const peersOf = (id) => ports.filter((port) => port !== id).map(at);
  return ports.slice(0, count).map((id) => ({ id, voters, failed, peers: peersOf(id) }));
}

test('each seed is a voter, unless it is another address of the same one', () => {
  const electorate = new Electorate(2, 7);
  electorate.identify(0, lone('a'));
  expect(electorate.elects(primary(0), [lone('a')])).toBe(false);
  electorate.identify(1, lone('a'));
  expect(electorate.elects(primary(0), [lone('a')])).toBe(true);
});

test('seeds beyond the most voters do not raise the majority', () => {
  expect([3, 4].map((count) => new Electorate(20, 7).elects(primary(0), informed(count, 7)))).toEqual([false, true]);
});

test('witnesses that have forgotten their peers do not shrink the electorate', () => {
  const electorate = new Electorate(1, 7);
  expect(electorate.elects(primary(0), informed(3, 5))).toBe(true);
  expect(electorate.elects(primary(0), ['a', 'b', 'c'].map(lone))).toBe(true);
  expect(electorate.elects(primary(0), ['a', 'b'].map(lone))).toBe(false);
  expect(electorate.peers).toHaveLength(5);
});

test('a majority can shrink it, and nodes that were found to have failed do not count', () => {
  const electorate = new Electorate(1, 7);
  electorate.elects(primary(0), informed(3, 5));
  expect([2, 3, 2].map((count) => electorate.elects(primary(0), informed(count, 3)))).toEqual([false, true, true]);
  expect([0, 3].map((failed) => new Electorate(6, 7).elects(primary(0), informed(2, 3, failed)))).toEqual([
    false,
    true,
  ]);
});

test("an epoch below one that was seen of the same shard needs every voter's word", () => {
  const electorate = new Electorate(3, 7);
  electorate.see(primary(4));
  expect(electorate.elects(primary(3, 1), informed(2, 3))).toBe(true);
  expect([2, 3, 2].map((count) => electorate.elects(primary(3), informed(count, 3)))).toEqual([false, true, true]);
});
