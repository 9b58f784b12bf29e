import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { consume, produce } from '@ndn/endpoint';
import { Version } from '@ndn/naming-convention2';
import { enableNfdPrefixReg } from '@ndn/nfdmgmt';
import { Data, digestSigning, Interest, Name } from '@ndn/packet';
import { Metadata, serveMetadata } from '@ndn/rdr';
import { BufferChunkSource, serve } from '@ndn/segmented-object';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { ndntsConsumer } from './support/ndnts.ts';
import { bytesAt, peer, statsOf, until } from './support/network.ts';
import { service } from './support/processes.ts';

test.each(['TCP', 'a Unix socket'])(
  'an NDNts producer registers over %s, and is read through two routers',
  async (link) => {
    const core = await service('router', '--listen', link === 'TCP' ? '0' : join(scratchFolder(), 'core'));
    const edge = await service('router', '--route', `/app=${core.address}`);
    const registered = (count) => until(async () => expect((await statsOf(core)).registrations).toBe(count));
    const fw = await ndntsConsumer(core);
    const [uplink] = fw.faces;
    enableNfdPrefixReg(uplink);

    let asked = 0;
    const answer = async ({ name }) => new Data(name, Data.FreshnessPeriod(600_000), Buffer.from(`answer ${++asked}`));
    const hello = produce('/app/hello', answer, { fw, dataSigner: digestSigning });
    const content = randomBytes(50_000);
    const versioned = new Name('/app/big').append(Version, 7);
    serve(versioned, new BufferChunkSource(content), { pOpts: { fw } });
    serveMetadata(new Metadata(versioned), { pOpts: { fw } });
    await registered(3);

    const consumer = { fw: await ndntsConsumer(edge), verifier: digestSigning };
    for (let round = 0; round < 2; round++) {
      const data = await consume(
        new Interest('/app/hello/1', Interest.MustBeFresh, Interest.Lifetime(60_000)),
        consumer,
      );
      expect(String(Buffer.from(data.content))).toBe('answer 1');
    }
    expect(content.equals(await bytesAt(edge, '/app/big'))).toBe(true);

    hello.close();
    await registered(2);
    expect((await (await peer(edge)).ask('/app/hello/2')).nack).toBe('no-route');
    uplink.close();
    await registered(0);
    expect((await statsOf(core)).malformed).toBe(0);
  },
);
