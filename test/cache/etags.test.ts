// An ETag describes one version, so it must be forgotten with that version.
import { expect, test } from 'vitest';
import { simulate } from '../../src/analysis.ts';
import { httpOrigin } from '../../src/index.ts';
import { scratchFile } from '../support/files.ts';
import { openCache } from './support/origin.ts';

test('a response with no ETag ends the use of the one before', async () => {
  let page;
  const fetch = async (_url, { headers }) =>
    page.etag && headers['if-none-match'] === page.etag
      ? new Response(null, { status: 304 })
      : Response.json(page.body, { headers: page.etag && { etag: page.etag } });
  const cache = await openCache({ freshness: 'reactive', ...httpOrigin({ url: (path) => path, fetch }) });
  const first = { body: 'first', etag: '"1"' };
  for (page of [first, { body: 'second' }, first]) expect((await cache.get('/')).body).toBe(page.body);
});

test('in a log, the new ETag that follows a write is not a second update', async () => {
  const rows = ['GET,one', 'PUT,', 'GET,two', 'GET,two', 'GET,three'].map((row, time) => `${time},/page,200,${row}`);
  const trace = scratchFile(['time,url,status,method,etag', ...rows, ''].join('\n'));
  const { workload, results } = await simulate({ trace, size: 10, freshness: 'remove', warmup: 0 });
  expect([workload.updates, results[0].hits]).toEqual([2, 1]);
});
