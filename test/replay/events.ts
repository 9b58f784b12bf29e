import fc from 'fast-check';
import { replayAll } from '../../src/replay/replay.ts';
import { createBatch, PASS, REQUEST, UPDATE } from '../../src/workload/batch.ts';

/** Few keys and whole seconds, so that evictions, ties and ages of exactly the TTL are all common. */
export const eventLists = fc
  .array(
    fc.record({
      pause: fc.nat(2),
      key: fc.nat(9),
      update: fc.nat(3).map((draw) => draw === 0),
      pass: fc.nat(9).map((draw) => draw === 9),
      size: fc.integer({ min: 1, max: 9 }),
    }),
    { minLength: 20, maxLength: 150, size: 'max' },
  )
  .map((events) => {
    let time = 0;
    return events.map(({ pause, ...event }) => ({ ...event, time: (time += pause) }));
  });

export function batchesOf(events, length = 7) {
  const batches = [];
  for (let start = 0; start < events.length; start += length) {
    const batch = createBatch({ times: true, sizes: true, ttls: true }, length);
    batch.keyLimit = 1 + Math.max(...events.slice(0, start + length).map(({ key }) => key));
    for (const { time, key, update, pass, size = 1, ttl = Infinity } of events.slice(start, start + length)) {
      const at = batch.length++;
      [batch.times[at], batch.keys[at], batch.sizes[at], batch.ttls[at]] = [time, key, size, ttl];
      batch.kinds[at] = update ? UPDATE : pass ? PASS : REQUEST;
    }
    batches.push(batch);
  }
  return batches;
}

export function replayEvents(events, { capacity = 10, bytes = false, hints = {}, ...setup }) {
  const size = { amount: capacity, unit: bytes ? 'bytes' : 'entries' };
  const whole = { policy: 'lru', freshness: 'none', size, instances: 1, seed: 1, warmup: 0, ...setup };
  return replayAll(whole, hints, () => batchesOf(events)).counted;
}

export async function eventsOfWorkload(workload) {
  const events = [];
  for await (const { length, keys, kinds, times } of workload.batches()) {
    for (let index = 0; index < length; index++) {
      events.push({ time: times[index], key: keys[index], update: kinds[index] === UPDATE });
    }
  }
  return events;
}
