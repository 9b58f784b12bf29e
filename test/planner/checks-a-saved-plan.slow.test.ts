import { expect, test } from 'vitest';
import { plan, simulate } from '../../src/analysis.ts';
import { unstale } from '../support/cli.ts';
import { scratchFile } from '../support/files.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';
import { changing, siteLog } from './site-log.ts';

const PAGES = [
  [3, (number) => `/assets/${'abcde'[number]}.css`],
  [3, changing((number) => `/news/${number}`, 700), 30],
  [1, (number) => ({ request_uri: `/tags/${number}`, upstream_cache_status: 'BYPASS' })],
  [2, (number) => `/orders/${number}`],
];
const share = ['/news/**', '/tags/**'];
const saved = (planned) => scratchFile(JSON.stringify(planned));

test.each([
  { for: 'node', policy: 'lru,sieve' },
  { for: 'nginx', share },
  { for: 'varnish', share, maxStale: 0 },
  { for: 'cdn', share },
  { for: 'redis', maxStale: 0.01 },
  { for: 'redis' },
])('on its own log, a saved plan does exactly what it said: %o', async (options) => {
  const trace = siteLog(PAGES);
  const planned = await plan({ trace, ...options });
  const { hits, staleHits, hitRatio } = planned.recommended;
  const replayed = await simulate({ trace, plan: saved(planned) });
  expect(hits).toBeGreaterThan(1000);
  expect(replayed).toMatchObject({ results: [{ hits, staleHits }], planned: { hitRatio } });
});

test('on another log, it caches no route that the plan did not, and says that the hits fell short', async () => {
  const path = saved(await plan({ trace: siteLog(PAGES), for: 'nginx' }));
  const { stdout } = await unstale(['simulate', siteLog([[1, (number) => `/new/${number}`]]), '--plan', path]);
  expect(stdout).toMatch(/nginx .* 0% .*These hits are below the range/s);
});

test('a plan from the first release is for our own cache', async () => {
  const recommended = { config: { size: 3, policy: 'fifo', freshness: 'remove' }, hitRatio: 0.5, staleRatio: 0 };
  const { results } = await simulate({ trace: siteLog(PAGES), plan: saved({ version: 1, recommended }) });
  expect(results).toMatchObject([recommended.config]);
});

test.each([
  ['Run lru', {}, 'is not JSON'],
  ['{"version":1,"results":[]}', {}, 'see recommended'],
  ['{"version":1,"recommended":null}', {}, 'recommends nothing'],
  ['{"version":2}', {}, 'newer release'],
  [
    '{"recommended":{"config":{"size":1,"policy":"lru","freshness":"none"},"hitRatio":0,"staleRatio":0}}',
    { size: 5 },
    'plan decides size',
  ],
])('%s is refused', async (text, options, message) => {
  await expect(simulate({ plan: scratchFile(text), ...options })).rejects.toThrow(message);
});

sharedTest("on a real site, one day's plan is within three points of the next day's own", async () => {
  const [first, second] = [1, 2].map((day) => sharedPath(`traces/site-day${day}.log.gz`));
  for (const options of [{}, { for: 'nginx' }, { for: 'varnish', share: '/**' }]) {
    const { results } = await simulate({ trace: second, plan: saved(await plan({ trace: first, ...options })) });
    const { recommended } = await plan({ trace: second, ...options });
    expect(recommended.hitRatio - results[0].hitRatio).toBeLessThan(0.03);
  }
});
