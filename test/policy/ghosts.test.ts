import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.ts';
import { Ghosts } from '../../src/policy/ghosts.ts';

const kinds = [true, false].flatMap((denseKeys) => [1, 2 ** 31 - 3000, -3000].map((turn) => ({ denseKeys, turn })));

test.each(kinds)('ghosts are those that a Map keeps, from turn $turn, dense: $denseKeys', ({ denseKeys, turn }) => {
  const ghosts = Object.assign(new Ghosts({ denseKeys, weighted: true }), { oldest: turn, next: turn });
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
