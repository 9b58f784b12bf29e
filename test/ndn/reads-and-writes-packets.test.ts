import { LpPacket } from '@ndn/lp';
import { AltUri } from '@ndn/naming-convention2';
import { Interest } from '@ndn/packet';
import { Decoder, Encoder } from '@ndn/tlv';
import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.ts';
import { decodeFrame, encodeFrame } from '../../src/ndn/wire/frame.ts';
import { formatName } from '../../src/ndn/wire/name.ts';
import { MalformedPacket } from '../../src/ndn/wire/tlv.ts';
import { appended, NO_FACE } from '../../src/network/protocol/packets.ts';
import { data, interest, name, origin, peer, read, router, scriptedUpstream, site, textOf } from './support/network.ts';

const SEED = Number(process.env.SEED ?? 1);
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

const path = appended(appended(undefined, NO_FACE, 2 ** 48 - 1), 7, 12);
const stamp = { epoch: 2 ** 47, serial: 300 };
const about = { name: name('/demo/page'), canBePrefix: true };
const signatures = [
  { node: 3, holds: true },
  { node: 4, holds: false },
];
const asked = interest('/demo/page', { nonce: 1, canBePrefix: true, mustBeFresh: true, lifetime: 1.5, hopLimit: 3 });
const page = data('/demo/page', 'text');
const FRAMES = [
  { interest: asked },
  { interest: asked, pitToken: Uint8Array.of(1, 2), nack: 'congestion', linkDown: true },
  { interest: asked, pior: { kind: 'interest-2', token: 2 ** 50, urgent: true, path } },
  { interest: asked, nack: 'unspecified' },
  { data: page },
  { data: page, noCache: true },
  { data: page, pior: { kind: 'data-2', originLength: 6, token: 0, confirmed: true, stamp } },
  { data: page, pior: { kind: 'data-3', canBePrefix: true, askedLength: 6, originLength: 0, token: 5 } },
  { data: page, pior: { kind: 'data-4', originLength: 6, stamp, path, signatures } },
  { pior: { kind: 'data-5', ...about, stamp, path, signatures: [] } },
  { pior: { kind: 'interest-3', ...about, token: 1, stamp, path } },
  { pior: { kind: 'confirmation', ...about, token: 1, stamp, path } },
  { pior: { kind: 'receipt', name: name('/demo'), stamp, signatures } },
  { pior: { kind: 'renewal', name: name('/demo'), path, sentAt: 12.5, hits: [[-5, 2]] } },
  { pior: { kind: 'lease', name: name('/demo'), stamp, path, sentAt: 0, duration: 2 } },
];

/** A valid frame with a few bytes changed, inserted or cut out. Its outer length is usually put right. */
function mutant(random) {
  const { type, value } = new Decoder(encodeFrame(FRAMES[random.below(FRAMES.length)])).read();
  const bytes = [...value];
  for (let edits = random.below(3); edits >= 0; edits--) {
    const byte = [0, 1, 0xfd, 0xff, random.below(16), random.below(256)][random.below(6)];
    const [removed, added] = [
      [1, [byte]],
      [1, [byte]],
      [1, [byte]],
      [0, [byte]],
      [random.below(6), []],
    ][random.below(5)];
    bytes.splice(random.below(bytes.length), removed, ...added);
  }
  return Encoder.encode([type, Uint8Array.from(bytes)]);
}

test('every kind of frame reads back as it was written, and NDNts can skip its headers', () => {
  for (const frame of FRAMES) {
    const bytes = encodeFrame(frame);
    expect(decodeFrame(bytes)).toMatchObject(frame);
    if (frame.pior)
      expect(Boolean(Decoder.decode(bytes, LpPacket).payload)).toBe(Boolean(frame.interest ?? frame.data));
  }
});

test('the PIOR header keeps the layout that the docs give', () => {
  const pior = { kind: 'lease', name: name('/a'), stamp: { epoch: 2, serial: 3 }, sentAt: 1, duration: 2 };
  const bytes = encodeFrame({ pior: { ...pior, path: appended(undefined, NO_FACE, 5) } });
  const fields = '810101 83010a 0703080161 8f0102 910103 930c 000000000000 000000000005 9704000f4240 9904001e8480';
  expect(Buffer.from(bytes)).toEqual(hex(`642f fd03842b ${fields}`));
  const kinds = FRAMES.filter((frame) => frame.pior).map((frame) => {
    const header = new Decoder(encodeFrame(frame)).read().vd.read().value;
    return `${header[5]} ${frame.pior.kind}`;
  });
  expect(kinds.join()).toBe(
    '1 interest-2,3 data-2,4 data-3,5 data-4,6 data-5,2 interest-3,7 confirmation,8 receipt,9 renewal,10 lease',
  );
});

test('an Interest has the bytes that NDNts gives it', () => {
  const fields = [Interest.CanBePrefix, Interest.MustBeFresh, Interest.Lifetime(1500), Interest.HopLimit(3)];
  expect(encodeFrame({ interest: asked })).toEqual(
    Encoder.encode(new Interest('/demo/page', Interest.Nonce(1), ...fields)),
  );
});

test('what may be ignored is, and what may not be is refused', () => {
  const accepted = {
    'an idle frame': '6400',
    'an even field in an Interest, and no nonce': '0507 0703080161 fc00',
    'a congestion mark and a sequence': '640f 51080000000000000001 fd03400101',
    'an incoming face, as NFD sends to an application': '640e fd03310107 5007 0505 0703080161',
    "an application's critical MetaInfo": '0611 0703080161 1403810101 16031b0100 1700',
    'a hint in the older format': '0511 0703080161 1e0a 1f08 1e0101 0703080162',
    'an even field in a PIOR header': '640c fd038408 810101 830108 a000',
  };
  const refused = {
    'an odd field in an Interest': '0507 0703080161 fb00',
    'a name with no component': '0502 0700',
    'a short nonce': '0508 0703080161 0a0101',
    'parameters without their digest': '0508 0703080161 240101',
    'Data with no signature': '0605 0703080161',
    'a header outside the ignorable range': '6404 fd03c000',
    'one of several fragments, with nothing in it': '6403 530102',
    'a Nack of nothing': '6404 fd032000',
    'an odd field in a PIOR header': '640c fd038408 810101 830108 a100',
  };
  for (const [label, bytes] of Object.entries(accepted)) expect(() => decodeFrame(hex(bytes)), label).not.toThrow();
  for (const [label, bytes] of Object.entries(refused))
    expect(() => decodeFrame(hex(bytes)), label).toThrow(MalformedPacket);
  expect(() => decodeFrame(hex('6407 fd038403 810102'))).toThrow('version 2 of PIOR');
});

test('a name reads back from the way it is printed', () => {
  for (const uri of [
    '/',
    '/a%20b/%00%FF/32=metadata',
    '/.../..../a.b',
    '/v%3D1/v=1',
    '/seq=0/t=1700000000/off=256/seg=18446744073709551615',
    `/params-sha256=${'0a'.repeat(32)}`,
    '/54=%00%01/50=abc/58=...',
  ])
    expect(formatName(name(uri))).toBe(uri);
  expect(name('ndn:/a//v=1/seg=256/')).toBe('\x08\x01a\x36\x01\x01\x32\x02\x01\x00');
  for (const uri of ['a', '/a/../b', '/0=a', '/1=short', `/${'x'.repeat(3000)}`])
    expect(() => name(uri)).toThrow('name: ');
});

test('typed components have the bytes that NDNts gives them, and a wrong value is refused', () => {
  for (const part of ['seq=5', 't=1700000000000000', 'off=0', 'seg=65536', 'v=4294967296'])
    expect(Buffer.from(name(`/${part}`), 'latin1'), part).toEqual(Buffer.from(AltUri.parseName(`/${part}`).value));
  expect(name(`/params-sha256=${'ab'.repeat(32)}`)).toBe(`\x02\x20${'\xab'.repeat(32)}`);
  expect(name(`/seq=${2n ** 64n - 1n}`)).toBe(`\x3a\x08${'\xff'.repeat(8)}`);
  expect([name('ndn://host/a'), name('/a=b')]).toEqual([name('/a'), name('/a%3Db')]);
  for (const part of ['seq=x', 't=', 'v=-1', `off=${2n ** 64n}`, 'params-sha256=ab', 'sha256digest=ab'])
    expect(() => name(`/a/${part}`), part).toThrow('write "=" as %3D');
});

test('a packet that comes a byte at a time is put together', async () => {
  const source = await origin(site({ page: 'text' }));
  const [consumer, other] = [await peer(source), await peer(source)];
  for (const byte of encodeFrame({ interest: interest('/demo/page'), pitToken: Uint8Array.of(1) })) {
    consumer.socket.write(Uint8Array.of(byte));
    await other.sync();
  }
  expect(textOf((await consumer.next()).data)).toBe('text');
});

test('the decoder refuses a damaged frame or reads one that can be written again', () => {
  const random = new Random(SEED, 'decoder');
  let accepted = 0;
  for (let round = 0; round < 30_000; round++) {
    try {
      encodeFrame(decodeFrame(mutant(random)));
      accepted++;
    } catch (error) {
      if (!(error instanceof MalformedPacket)) throw error;
    }
  }
  expect(accepted).toBeGreaterThan(3000);
  expect(accepted).toBeLessThan(27_000);
});

test('damaged frames from below and from above stop neither a router nor an origin', async () => {
  const random = new Random(SEED, 'hosts');
  // Those that fail to decode would only be dropped, so these are the ones that get further.
  const decodable = () => {
    try {
      const bytes = mutant(random);
      return decodeFrame(bytes) && bytes;
    } catch {
      return decodable();
    }
  };
  const source = await origin(site({ page: 'fine' }));
  const node = await router(source);
  const upstream = await scriptedUpstream();
  const feed = async (sender) => {
    sender.socket.write(Buffer.concat(Array.from({ length: 25 }, decodable)));
    await sender.sync();
  };
  for (let round = 0; round < 60; round++) {
    const fed = await router(upstream);
    await Promise.all([source, node, fed].map(async (target) => feed(await peer(target))));
    await feed(await upstream.accepted());
    await fed.close();
  }
  expect(await read(node, '/demo/page')).toBe('fine');
});
