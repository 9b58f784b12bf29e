import { expect, onTestFinished, test, vi } from 'vitest';
import { systemClock } from '../../src/cache/storage/clock.ts';
import { Cache } from '../../src/index.ts';

test.each([
  [59, false],
  [60, true],
])('after %i s, a new key displaces one that was popular in a window of 60 s: %s', (pause, displaces) => {
  const now = vi.spyOn(systemClock, 'now').mockReturnValue(0);
  onTestFinished(() => now.mockRestore());
  const cache = new Cache({ size: 1, policy: 'wlfu:window=60s' });
  cache.set('old', 1);
  for (let request = 0; request < 5; request++) cache.get('old');
  now.mockReturnValue(pause * 1000);
  cache.get('new');
  cache.set('new', 2);
  expect(cache.has('new')).toBe(displaces);
});
