import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePolicy } from '../../src/policy/catalog.ts';
import { parsePolicySettings, splitPolicy } from '../../src/policy/settings.ts';
import { TimedCounts } from '../../src/policy/timed-counts.ts';
import { replayAll } from '../../src/replay/replay.ts';
import { batchesOf, eventLists, replayEvents } from '../replay/events.ts';
import { zipfRanks } from './support.ts';

test('counts equal a recount of the latest seconds', () => {
  const property = fc.property(eventLists, fc.integer({ min: 1, max: 90 }), (events, seconds) => {
    let now = 0;
    const counts = new TimedCounts({ count: 0, denseKeys: false, secondsNow: () => now }, seconds);
    const recounts = events.map(({ time, key }, index) => {
      return events.slice(0, index + 1).filter((other) => other.key === key && time - other.time < seconds).length;
    });
    const counted = events.map(({ time, key }) => {
      now = time;
      counts.add(key);
      while (counts.expire());
      return counts.count(key);
    });
    expect(counted).toEqual(recounts);
  });
  fc.assert(property);
});

test.each(['lfru', 'lfru-paper', 'wlfu', 'sgc', 'sgc-paper'])('at a steady rate, %s is the same by time', (name) => {
  const rank = zipfRanks(300, 0.8);
  const events = Array.from({ length: 4000 }, (_, index) => ({ time: index / 4, key: rank() }));
  const replay = (window) =>
    replayEvents(events, { policy: `${name}:window=${window}`, capacity: 30, freshness: 'ttl-miss:200req' });
  expect(replay('1min')).toEqual(replay(240));
  expect(replay('1min')).not.toEqual(replay(60));
});

test('a window in seconds forgets over a pause, and one in requests does not', () => {
  const burst = (time, key) => Array(20).fill({ time, key });
  const hits = (policy) => replayEvents([...burst(0, 0), ...burst(100, 1)], { policy, capacity: 1 }).hits;
  expect([hits('wlfu:window=60s'), hits('wlfu:window=60')]).toEqual([38, 19]);
});

test.each([
  ['60', 60],
  ['5m', 5e6],
  ['1e3', 1000],
  ['50k', 5e4],
  ['5min', { seconds: 300 }],
  ['500ms', { seconds: 0.5 }],
  ['1h30m', { seconds: 5400 }],
])('window=%s is %j', (text, window) => {
  expect(parsePolicySettings(splitPolicy(`wlfu:window=${text}`), ['window'], 'policy')).toEqual({ window });
});

test('a window in seconds needs a length, and times', () => {
  expect(() => parsePolicy('lfru:window=0s')).toThrow('a time above 0');
  const untimed = () => batchesOf([{ time: 0, key: 0 }]).map((batch) => ({ ...batch, times: undefined }));
  const size = { amount: 5, unit: 'entries' };
  const setup = { policy: 'lfru:window=1s', freshness: 'none', size, instances: 1, seed: 1, warmup: 0 };
  expect(() => replayAll(setup, {}, untimed)).toThrow('A window in seconds needs times');
});
