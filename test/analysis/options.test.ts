import { expect, test } from 'vitest';
import { generate, inspect, plan, predict, simulate } from '../../src/analysis.ts';

test.each([
  [inspect, { trace: 'a.log', 'drop-query': true }, 'inspect has no option "drop-query"; use dropQuery.'],
  [inspect, 'a.log', "as in inspect({ trace: 'access.log' })"],
  [generate, { output: 'a.csv', request: 5 }, 'use requests.'],
  [generate, { output: 'a.csv', trace: 'a.log' }, 'no option "trace"; use keys, zipf'],
  [generate, undefined, 'one object of options'],
  [plan, { maxstale: 0.1 }, 'use maxStale.'],
  [predict, { sizes: 5 }, 'use size.'],
  [simulate, 'a.log', 'one object of options'],
  [simulate, { dropQuery: true }, '--drop-query says how to read a trace, and none was given'],
])('%o refuses %o', async (run, options, message) => {
  await expect(run(options)).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(message) });
});
