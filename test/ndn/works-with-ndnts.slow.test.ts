import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { consume, produce } from '@ndn/endpoint';
import { Segment, Version } from '@ndn/naming-convention2';
import { Data, digestSigning, FwHint, Interest, Name } from '@ndn/packet';
import { Metadata, retrieveMetadata, serveMetadata } from '@ndn/rdr';
import { BufferChunkSource, discoverVersion, fetch, serve, serveVersioned } from '@ndn/segmented-object';
import { Encoder } from '@ndn/tlv';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { ndntsConsumer, ndntsProducer } from './support/ndnts.ts';
import { bytesAt, origin, peer, read, router, site, statsOf, until } from './support/network.ts';
import { change, originProcess, routerProcess } from './support/processes.ts';

const text = ({ content }) => String(Buffer.from(content));
const ask = (fw, ...fields) => consume(new Interest(Interest.Lifetime(60_000), ...fields), { fw });

/** An NDNts producer of /demo behind a router, and an NDNts consumer in front. */
async function behindRouter(answer, start = router) {
  const producer = await ndntsProducer();
  const asked = [];
  const handler = async (interest) => answer(interest, asked.push(interest));
  produce('/demo', handler, { fw: producer.fw, dataSigner: digestSigning, concurrency: 8 });
  const node = await start(producer);
  return { asked, node, fw: await ndntsConsumer(node) };
}

test('an NDNts consumer gets fresh, intact Data through two router processes, whatever it sets', async () => {
  const dir = site({ page: 'old' });
  const source = await originProcess(dir, '--lease', '1s');
  const edge = await routerProcess(await routerProcess(source), '--listen', `unix:${join(scratchFolder(), 'edge')}`);
  const fw = await ndntsConsumer(edge);
  const ways = [[], [Interest.MustBeFresh], [Interest.CanBePrefix], [Interest.CanBePrefix, Interest.MustBeFresh]];
  const readAll = async () => {
    const answers = [];
    for (const way of ways) answers.push(await ask(fw, '/demo/page', ...way));
    for (const answer of answers) await digestSigning.verify(answer);
    return answers.map(text);
  };
  await until(async () => {
    const { hits } = await statsOf(edge);
    expect(await readAll()).toEqual(['old', 'old', 'old', 'old']);
    expect((await statsOf(edge)).hits).toBe(hits + 4);
  });
  await change(dir, source, 'new');
  expect(await readAll()).toEqual(['new', 'new', 'new', 'new']);
});

test('NDNts finds the current version of a large file, by prefix and by metadata, and fetches it', async () => {
  const [first, second] = [randomBytes(50_000), randomBytes(30_000)];
  const source = await origin(site({ big: first }));
  const fw = await ndntsConsumer(await router(await router(source)));
  const cOpts = { fw, modifyInterest: { lifetime: 60_000 } };
  const versions = [];
  for (const content of [first, second]) {
    await source.publish('big', content);
    const found = await discoverVersion(new Interest('/demo/big').name, { cOpts });
    expect(String((await retrieveMetadata('/demo/big', cOpts)).name)).toBe(String(found));
    expect(content.equals(await fetch(found, { fw, verifier: digestSigning }))).toBe(true);
    versions.push(found);
  }
  expect(versions[1].compare(versions[0])).toBeGreaterThan(0);
});

test('a fetch by full name leaves no copy that could go stale', async () => {
  const source = await origin(site({ page: 'old' }));
  const edge = await router(await router(source));
  const fullName = await (await ask(await ndntsConsumer(source), '/demo/page')).computeFullName();
  const fw = await ndntsConsumer(edge);
  expect(text(await ask(fw, fullName))).toBe('old');
  await source.publish('page', 'new');
  expect(text(await ask(fw, '/demo/page'))).toBe('new');
});

test("an NDNts producer's Data passes a router process byte for byte, and is cached", async () => {
  const sent = new Data('/demo/a', Data.FreshnessPeriod(600_000), Data.ContentType(9), randomBytes(8000));
  await digestSigning.sign(sent);
  const { asked, node, fw } = await behindRouter(() => sent, routerProcess);
  for (let round = 0; round < 3; round++) {
    expect(Encoder.encode(await ask(fw, '/demo/a', Interest.MustBeFresh))).toEqual(Encoder.encode(sent));
  }
  expect(asked).toHaveLength(1);
  expect(await statsOf(node)).toMatchObject({ hits: 2, leases: 0 });
});

test.each([0, 50])('after a FreshnessPeriod of %i ms, only MustBeFresh goes back to the producer', async (period) => {
  const { fw } = await behindRouter(
    ({ name }, count) => new Data(name, Data.FreshnessPeriod(period), Buffer.from(`${count}`)),
  );
  expect(text(await ask(fw, '/demo/a'))).toBe('1');
  const arrived = performance.now();
  await until(() => expect(performance.now() - arrived).toBeGreaterThanOrEqual(period));
  expect(text(await ask(fw, '/demo/a'))).toBe('1');
  expect(text(await ask(fw, '/demo/a', Interest.MustBeFresh))).toBe('2');
  expect(text(await ask(fw, '/demo/a'))).toBe('2');
});

test('stored Data answers its own name, its full name and, with CanBePrefix, its prefixes', async () => {
  const { asked, fw } = await behindRouter(() => new Data('/demo/a/b/c', Data.FreshnessPeriod(600_000)));
  const first = await ask(fw, '/demo/a', Interest.CanBePrefix);
  const questions = [
    ['/demo/a', Interest.CanBePrefix],
    ['/demo/a/b', Interest.CanBePrefix, Interest.MustBeFresh],
    ['/demo/a/b/c'],
    [await first.computeFullName()],
  ];
  for (const question of questions) expect(String((await ask(fw, ...question)).name)).toBe(String(first.name));
  expect(asked).toHaveLength(1);
  await expect(ask(fw, '/demo/a/b', Interest.Lifetime(200))).rejects.toThrow('expire');
});

test('a prefix with MustBeFresh is not answered by stale Data', async () => {
  const { fw } = await behindRouter((_, count) => new Data(`/demo/a/${count}`, Buffer.from(`${count}`)));
  await ask(fw, '/demo/a/1');
  expect(text(await ask(fw, '/demo/a', Interest.CanBePrefix, Interest.MustBeFresh))).toBe('2');
});

test("an Interest's parameters, signature and hint reach the producer", async () => {
  const { asked, fw } = await behindRouter(({ name, appParameters }) => new Data(name, appParameters));
  const signed = new Interest('/demo/call', Buffer.from('argument'), new FwHint('/demo/hint'), Interest.HopLimit(9));
  signed.lifetime = 50_000;
  await digestSigning.sign(signed);
  expect(text(await consume(signed, { fw }))).toBe('argument');
  await digestSigning.verify(asked[0]);
  expect([asked[0].hopLimit, String(asked[0].fwHint.delegations[0])]).toEqual([8, '/8=demo/8=hint']);
});

test("get fetches an NDNts producer's versioned segments", async () => {
  const producer = await ndntsProducer();
  const content = randomBytes(100_000);
  const served = serveVersioned('/demo/big', new BufferChunkSource(content), { pOpts: { fw: producer.fw } });
  onTestFinished(() => served.close());
  produce('/demo/small', async ({ name }) => new Data(name, Buffer.from('small')), { fw: producer.fw });
  const node = await router(producer);
  expect(content.equals(await bytesAt(node, '/demo/big'))).toBe(true);
  expect(await read(node, '/demo/small')).toBe('small');
});

test('get follows the metadata of an RDR producer to each new version, though the old one is cached', async () => {
  const { fw, address } = await ndntsProducer();
  const node = await router({ address });
  let current = new Name('/demo/big').append(Version, 0);
  serveMetadata(() => new Metadata(current), { pOpts: { fw } });
  for (const version of [1, 2]) {
    const content = randomBytes(20_000);
    current = new Name('/demo/big').append(Version, version);
    serve(current, new BufferChunkSource(content), { pOpts: { fw } });
    expect(content.equals(await bytesAt(node, '/demo/big'))).toBe(true);
  }
});

test('get reads a version that is one packet, and one whose producer answers only exact segments', async () => {
  const { fw, address } = await ndntsProducer();
  const [single, exact] = ['/demo/single', '/demo/exact'].map((uri) => new Name(uri).append(Version, 1));
  serveMetadata(new Metadata(single), { pOpts: { fw } });
  const answering =
    (name, ...fields) =>
    async (interest) =>
      interest.name.equals(name) ? new Data(name, ...fields) : undefined;
  produce(single, answering(single, Buffer.from('one')), { fw });
  produce(exact, answering(exact.append(Segment, 0), Data.FinalBlock, Buffer.from('two')), { fw });
  expect(await Promise.all(['/demo/single', '/demo/exact/v=1'].map((uri) => read({ address }, uri)))).toEqual([
    'one',
    'two',
  ]);
});

test("the origin's metadata can be fetched by its own name, until its version goes", async () => {
  const dir = site({ page: 'text' });
  const source = await origin(dir);
  const edge = await router(source);
  const fw = await ndntsConsumer(edge);
  const metadata = await ask(fw, '/demo/page/32=metadata', Interest.CanBePrefix);
  const questions = [
    [metadata.name],
    [metadata.name.getPrefix(-1), Interest.CanBePrefix],
    [await metadata.computeFullName()],
  ];
  for (const question of questions)
    expect(Encoder.encode(await ask(fw, ...question))).toEqual(Encoder.encode(metadata));
  rmSync(join(dir, 'page'));
  await source.publish('page');
  const consumer = await peer(edge);
  for (const [asked, canBePrefix] of questions)
    expect((await consumer.ask(String(asked), { canBePrefix: !!canBePrefix })).nack).toBe('no-route');
});
