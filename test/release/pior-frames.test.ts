// Version 1 of PIOR on a socket: one frame of each kind, as 0.1.0 encoded it.
import { once } from 'node:events';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import { Decoder } from '@ndn/tlv';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFile } from '../support/files.ts';
import { fixtureJson, load } from './built.ts';

const { startOrigin, startRouter } = load('unstale/ndn');

const FRAMES = fixtureJson('pior-frames.json');
const PIOR_HEADER = 900;
const [VERSION, KIND, NAME, CAN_BE_PREFIX, ORIGIN_LENGTH, TOKEN] = [129, 131, 7, 33, 135, 137];
const [CONFIRMED, EPOCH, SERIAL, FACE_LIST, SIGNATURES, SENT_AT, DURATION] = [141, 143, 145, 147, 149, 151, 153];

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

function elementsOf(bytes) {
  const elements = [];
  for (const decoder = new Decoder(bytes); !decoder.eof; ) elements.push(decoder.read());
  return elements;
}

/** The PIOR header of each frame, as the hexadecimal value of each type. */
function headersOf(bytes) {
  const headers = elementsOf(bytes).flatMap(({ value }) =>
    elementsOf(value).filter(({ type }) => type === PIOR_HEADER),
  );
  const field = ({ type, value }) => [type, Buffer.from(value).toString('hex')];
  return headers.map(({ value }) => Object.fromEntries(elementsOf(value).map(field)));
}

async function peerOf(service) {
  onTestFinished(() => service.close());
  const socket = connect(Number(service.address.split(':')[1]), '127.0.0.1');
  onTestFinished(() => socket.destroy());
  const received = [];
  socket.on('data', (chunk) => received.push(chunk)).on('error', () => {});
  await once(socket, 'connect');
  return {
    send: (hex) => socket.write(Buffer.from(hex, 'hex')),
    heard: (header) =>
      eventually(() => expect(headersOf(Buffer.concat(received))).toContainEqual(expect.objectContaining(header))),
  };
}

const demoOrigin = () =>
  startOrigin({ dir: dirname(scratchFile('text', 'page')), prefix: '/demo', listen: 0, lease: '10m' });

test('a router reads each kind of frame', async () => {
  const origin = await demoOrigin();
  onTestFinished(() => origin.close());
  const router = await startRouter({ route: `/elsewhere=${origin.address}`, listen: 0 });
  const peer = await peerOf(router);
  const frames = Object.values(FRAMES);
  for (const frame of frames) peer.send(frame);
  await eventually(() => expect(router.stats().malformed > 0 || router.stats().packetsIn >= frames.length).toBe(true));
  expect(router.stats().malformed).toBe(0);
});

test('an origin answers a released router in the fields that it reads', async () => {
  const origin = await demoOrigin();
  const peer = await peerOf(origin);
  const [renewal] = headersOf(Buffer.from(FRAMES.renewal, 'hex'));
  const stamped = { [VERSION]: '01', [EPOCH]: expect.any(String), [SERIAL]: expect.any(String) };
  const routed = { ...stamped, [FACE_LIST]: renewal[FACE_LIST] };
  const asked = { [CAN_BE_PREFIX]: '', [ORIGIN_LENGTH]: '06' };

  peer.send(FRAMES.renewal);
  await peer.heard({ ...routed, [KIND]: '0a', [NAME]: renewal[NAME], [SENT_AT]: '00bebc20', [DURATION]: '23c34600' });
  peer.send(FRAMES['interest-2']);
  await peer.heard({ ...stamped, ...asked, [KIND]: '03', [TOKEN]: '09', [CONFIRMED]: '' });
  // The peer sends no receipt, so this rejects when the origin closes.
  origin.publish('page', 'other text').catch(() => {});
  await peer.heard({ ...routed, ...asked, [KIND]: '05', [SIGNATURES]: '' });
});
