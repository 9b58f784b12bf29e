import { expect, test } from 'vitest';
import { network, predict, simulate } from '../../src/analysis.ts';
import { scratchFile } from '../support/files.ts';

test.each([
  ['simulate', simulate],
  ['predict', predict],
])('%s blames turnover, and no trace, for the lack of ranks', async (_name, run) => {
  await expect(run({ keys: 100, requests: 1000, turnover: '1s', perKey: 3 })).rejects.toThrow(/it or \W*turnover/);
});

test('publishing by value is refused where nothing publishes', async () => {
  const catalog = scratchFile('key,rate,value\na,5,1\nb,3,9\n');
  const options = { catalog, requests: 100, size: 1, publishBy: 'value' };
  await expect(network({ ...options, freshness: 'remove' })).rejects.toThrow(/keys that PIOR publishes/);
  expect((await network({ ...options, freshness: 'remove,pior:1' })).results).toHaveLength(2);
});
