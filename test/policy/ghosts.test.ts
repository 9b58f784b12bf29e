import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.ts';
import { Ghosts } from '../../src/policy/ghosts.ts';
import { KeySlots } from '../../src/policy/key-slots.ts';

const kinds = [true, false].flatMap((replayed) => [0, 1, 2 ** 31 - 3000].map((turn) => ({ replayed, turn })));

test.each(kinds)('ghosts are those that a Map keeps, from turn $turn, replayed: $replayed', ({ replayed, turn }) => {
  const keySlots = replayed ? new KeySlots() : undefined;
  keySlots?.grow(2000);
  const ghosts = Object.assign(new Ghosts(true, keySlots), { oldest: turn, next: turn });
  const random = new Random(1, 'ghosts');
  const kept = new Map();
  let total = 0;
  const forget = (key) => {
    total -= kept.get(key) ?? 0;
    return kept.delete(key);
  };
  const [found, expected] = [[], []];
  for (let step = 0; step < 20_000; step++) {
    const key = Math.floor(2000 * random.uniform() ** 3);
    const most = step % 5000 < 4000 ? 1500 : 40;
    const wasKept = forget(key);
    found.push(ghosts.take(key), ghosts.weight);
    expected.push(wasKept, total);
    if (step % 5 === 0) continue;
    kept.set(key, 1 + random.below(9));
    total += kept.get(key);
    ghosts.add(key, kept.get(key));
    ghosts.trim(most);
    while (total > most) forget(kept.keys().next().value);
  }
  expect(found).toEqual(expected);
});
