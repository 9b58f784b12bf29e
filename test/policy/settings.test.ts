import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.ts';
import { POLICY_NAMES, parsePolicy } from '../../src/policy/catalog.ts';

test.each([
  [' LRU ', 'lru'],
  ['LFRU: Window = 50K :unprivileged=20%', 'lfru:window=50k:unprivileged=20%'],
  [{ name: 'sgc', window: 5000, partitions: undefined }, 'sgc:window=5000'],
  [{ name: 'lfru-paper', priority: ['rate', 'small+large'] }, 'lfru-paper:priority=rate+small+large'],
])('%j is spelled %s, which reads back', (value, text) => {
  expect(parsePolicy(value, 'policy').text).toBe(text);
  expect(parsePolicy(text, 'policy').text).toBe(text);
});

test("the spelling of a user's function is refused rather than read as another priority", () => {
  const { text } = parsePolicy({ name: 'lfru', priority: () => 1 }, 'policy');
  expect(() => parsePolicy(text, 'policy')).toThrow('"custom" is not one of rate, small, large');
});

test.each([
  ['mru', /"mru" is not one of lru, .* take settings, as in lfru:window=50k/],
  ['constructor', /is not one of/],
  [null, /"null" is not one of/],
  [{ window: 5 }, /"" is not one of/],
  ['bound', /unstale predict/],
  ['lru:window=5', /lru has no setting "window". It takes none/],
  ['lfru:size=5', /It takes window, unprivileged, partitions, fill and priority/],
  [{ name: 'wlfu', partitions: 2 }, /wlfu has no setting "partitions". It takes window/],
  ['lfru:window', /lfru:window: "" is not a whole number/],
  ['lfru:window=0', /from 1 to/],
  ['lfru:window=5:window=6', /window twice/],
  ['lfru:partitions=65', /from 1 to 64/],
  ['lfru:unprivileged=20', /such as 0.01 or 1%/],
  ['lfru-paper:fill=both', /not one of unprivileged, privileged/],
  ['lfru:unprivileged=0', /above 0/],
  ['lfru:priority=rate+', /not one of rate, small, large/],
  [{ name: 'lfru', priority: [] }, /is empty/],
])('%j is refused', (value, message) => {
  expect(() => parsePolicy(value, '--policy')).toThrow(InputError);
  expect(() => parsePolicy(value, '--policy')).toThrow(message);
});

test('only the policies that know too much are limits', () => {
  const limits = POLICY_NAMES.filter((name) => parsePolicy(name, 'policy').isLimit);
  expect(limits).toEqual(['lfu-perfect', 'static', 'belady']);
});
