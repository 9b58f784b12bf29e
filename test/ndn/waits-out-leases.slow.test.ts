import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cuttableLink, origin, read, router, site, warm } from './support/network.ts';

test('publish waits for a cleanup of the file that was already on its way', async () => {
  const source = await origin(site({ a: 'a'.repeat(600), b: 'b'.repeat(600) }), { memory: 1000, lease: 2 });
  await source.publish('a');
  const link = await cuttableLink(source);
  const edge = await router(link);
  await warm(edge, '/demo/a');
  link.cut();
  // To make room, the origin forgets the first file, and sends a cleanup that never arrives.
  await read(source, '/demo/b');
  await source.publish('a', 'new');
  await expect(read(edge, '/demo/a', 0.2)).rejects.toThrow('timed out');
});

test('an origin that restarts at once waits out its old leases, even for a file that it has not yet read', async () => {
  const dir = site({ page: 'old' });
  const options = { listen: join(site(), 'socket'), lease: 2 };
  const first = await origin(dir, options);
  const link = await cuttableLink(first);
  const edge = await router(link);
  await warm(edge, '/demo/page');
  link.cut();
  await first.close();
  await (await origin(dir, options)).publish('page', 'new');
  await expect(read(edge, '/demo/page', 0.2)).rejects.toThrow('timed out');
});
