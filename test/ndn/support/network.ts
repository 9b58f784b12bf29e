// Routers, origins and scripted peers within the test's process, on real sockets.
import { EventEmitter, once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { get } from '../../../src/ndn/get.ts';
import { parseAddress } from '../../../src/ndn/link/address.ts';
import { Face, FaceCounts } from '../../../src/ndn/link/face.ts';
import { parseName } from '../../../src/ndn/wire/name.ts';
import { createData, newNonce, payloadOf } from '../../../src/ndn/wire/network-packets.ts';
import { loadTlv } from '../../../src/ndn/wire/tlv.ts';
import { startOrigin, startRouter } from '../../../src/ndn.ts';
import { scratchFolder } from '../../support/files.ts';

await loadTlv();

export const name = (uri) => parseName(uri, 'name');
export const data = (uri, text = '') => createData(name(uri), Buffer.from(text));
export const textOf = (packet) => String(Buffer.from(payloadOf(packet).content));
export const interest = (uri, fields = {}) => ({
  name: name(uri),
  canBePrefix: false,
  mustBeFresh: false,
  nonce: newNonce(),
  lifetime: 60,
  ...fields,
});

/** Repeats a check until it passes. */
export const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

export const bytesAt = async ({ address }, uri, timeout = 60) =>
  Buffer.concat(await get({ name: uri, via: address, timeout }));
export const read = async (...args) => String(await bytesAt(...args));
export const statsOf = async (node) => JSON.parse(await read(node, '/localhost/unstale/stats'));

/** Reads until the router answers from its own store. */
export function warm(router, uri) {
  return until(async () => {
    const { hits } = await statsOf(router);
    const text = await read(router, uri);
    if ((await statsOf(router)).hits === hits) throw new Error(`${uri} is not cached yet`);
    return text;
  });
}

export function site(files = {}) {
  const dir = scratchFolder();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
  return dir;
}

function closing(service) {
  onTestFinished(() => service.close());
  return service;
}

/** A short lease keeps the first `publish` short. */
export const QUICK = { lease: 0.6, retryAfter: 0.1 };
export const origin = (dir, options) =>
  startOrigin({ dir, prefix: '/demo', listen: 0, ...QUICK, ...options }).then(closing);
export const router = (upstream, options) =>
  startRouter({ route: `/demo=${upstream?.address}`, listen: 0, retryAfter: 0.1, ...options }).then(closing);

/** One end of a connection, which the test scripts. */
function peerOn(socket) {
  const events = new EventEmitter();
  const frames = [];
  const face = new Face(0, socket, false, {
    counts: new FaceCounts(),
    receive: (_, frame) => events.emit('frame', frames.push(frame)),
    closed: () => events.emit('closed'),
  });
  onTestFinished(() => face.close());
  const peer = {
    socket,
    frames,
    closed: once(events, 'closed'),
    send: (frame) => face.send(frame),
    /** Takes the first frame that matches. */
    async next(matches = () => true) {
      while (!frames.some(matches)) await once(events, 'frame');
      return frames.splice(frames.findIndex(matches), 1)[0];
    },
    ask(uri, fields) {
      face.send({ interest: interest(uri, fields) });
      return peer.next();
    },
    /** Resolves once the other end has handled all that was sent, and all its answers so far are here. */
    async sync() {
      const probe = interest('/localhost/sync');
      face.send({ interest: probe });
      await peer.next((frame) => frame.interest?.nonce === probe.nonce);
    },
  };
  return peer;
}

export async function peer({ address }) {
  const socket = connect(parseAddress(address, 'address'));
  await once(socket, 'connect');
  return peerOn(socket);
}

/** Reads with a single Interest, for tests that count them. */
export const readOnce = async (node, uri) => textOf((await (await peer(node)).ask(uri)).data);

export async function server(accept) {
  const listener = createServer(accept);
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return { address: `127.0.0.1:${listener.address().port}` };
}

/** An upstream that the test scripts. `accepted` gives its connections in turn. */
export async function scriptedUpstream() {
  const peers = [];
  const { address } = await server((socket) => peers.push(peerOn(socket)));
  return { address, accepted: () => until(() => peers.shift() ?? Promise.reject(new Error('no connection yet'))) };
}

/** A router between a scripted upstream and a scripted consumer. */
export async function sandwich(options) {
  const upstream = await scriptedUpstream();
  const node = await router(upstream, options);
  return { node, upstream, up: await upstream.accepted(), down: await peer(node) };
}

/** A link that can go silent, as a cut cable does, and then come back with its connections reset. */
export async function cuttableLink(target) {
  const sockets = [];
  let cut = false;
  const reset = () => sockets.splice(0).map((socket) => socket.destroy());
  const { address } = await server((near) => {
    const far = connect(parseAddress(target.address, 'address'));
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.push(from);
      from.on('data', (chunk) => cut || to.write(chunk));
      from.on('error', () => {}).on('close', () => to.destroy());
    }
  });
  onTestFinished(() => void reset());
  return {
    address,
    cut: () => (cut = true),
    mend() {
      reset();
      cut = false;
    },
  };
}
