import { expect, test } from 'vitest';
import { replayEvents } from '../replay/events.ts';

const requestsAt = (times, fields = {}) => times.map((time) => ({ time, key: 0, ...fields }));
const seconds = (length) => Array.from({ length }, (_, time) => time);

test("ttl-request:given restarts the key's own TTL at each hit", () => {
  const hitsAt = (times) => replayEvents(requestsAt(times, { ttl: 5 }), { freshness: 'ttl-request:given' }).hits;
  expect(hitsAt([0, 4, 8, 12])).toBe(3);
  expect(hitsAt([0, 4, 9])).toBe(1);
});

test('ttl-periodic:given expires a key once in each period of its own', () => {
  const hitsWith = (ttl) => replayEvents(requestsAt(seconds(101), { ttl }), { freshness: 'ttl-periodic:given' }).hits;
  expect([5, 20].map(hitsWith)).toEqual([100 - 20, 100 - 5]);
});

test.each(['ttl-miss', 'ttl-request', 'ttl-periodic'])(
  '%s:given never expires a key with no TTL, and never serves one whose TTL is 0',
  (scheme) => {
    const hitsWith = (ttl) => replayEvents(requestsAt([0, 0, 1, 1e9], { ttl }), { freshness: `${scheme}:given` }).hits;
    expect([Infinity, 0].map(hitsWith)).toEqual([3, 0]);
  },
);

test('ttl-periodic in requests serves that many between two fetches', () => {
  expect(replayEvents(requestsAt(seconds(101)), { freshness: 'ttl-periodic:4req' }).hits).toBe(80);
});

test("the seed chooses ttl-periodic's phases, so that runs with several seeds are independent", () => {
  // A key's second request hits if its phase falls in the other half of the period.
  const outcomes = (seed) =>
    seconds(30).map((key) => replayEvents(requestsAt([0, 5], { key }), { freshness: 'ttl-periodic:10s', seed }).hits);
  expect(outcomes(1)).toEqual(outcomes(1));
  expect(outcomes(2)).not.toEqual(outcomes(1));
});
