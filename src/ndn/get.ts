import { InputError } from '../base/errors.ts';
import { type Given, type OptionTable, parseOptions, parseText } from '../base/options.ts';
import { Consumer, NotFound } from './consumer.ts';
import { discover, type Found, open, VersionGone } from './discovery.ts';
import { parsePeer } from './link/address.ts';
import { periodFrom, ROUTER_ADDRESS } from './service.ts';
import { COMPONENT, component, formatName, type Name, numberIn, parseName } from './wire/name.ts';
import type { DataPacket } from './wire/network-packets.ts';
import { loadTlv } from './wire/tlv.ts';

/** Segments that are asked for at a time. */
const WINDOW = 64;
const ATTEMPTS = 3;

export const GET_OPTIONS = {
  name: { parse: parseText, required: true },
  via: { parse: parsePeer, default: ROUTER_ADDRESS, value: 'address', help: 'a router or an origin' },
  timeout: { parse: periodFrom(0.001), default: '4s', value: 'duration', help: 'the longest wait for each packet' },
} satisfies OptionTable;

export type GetOptions = Given<typeof GET_OPTIONS>;

/** `known` is a packet that has come already, which may be one of them. */
async function getSegments(consumer: Consumer, name: Name, known: DataPacket): Promise<Uint8Array[]> {
  const ask = (segment: number): Promise<DataPacket> => {
    const question = { name: name + component(COMPONENT.segment, segment), canBePrefix: false };
    const answer = question.name === known.name ? Promise.resolve(known) : consumer.ask(question, false);
    // Some producers mark only the last segment, so those beyond it are asked for and never awaited.
    answer.catch(() => {});
    return answer;
  };
  const parts: Uint8Array[] = [];
  const coming: Promise<DataPacket>[] = [];
  for (let last = Number.POSITIVE_INFINITY, next = 0; parts.length <= last; ) {
    while (next <= last && coming.length < Math.min(parts.length * 8 + 1, WINDOW)) coming.push(ask(next++));
    const { content, finalBlock } = open(await (coming.shift() as Promise<DataPacket>));
    last = numberIn(finalBlock, COMPONENT.segment) ?? last;
    parts.push(content);
  }
  return parts;
}

async function getObject(consumer: Consumer, name: Name): Promise<Uint8Array[]> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    let found: Found | undefined;
    try {
      found = await discover(consumer, name);
      const { data, segmented } = found;
      return segmented === undefined ? [open(data).content] : await getSegments(consumer, segmented, data);
    } catch (error) {
      // The producer no longer has this version, so the fetch starts again with the one that it has.
      if (!(error instanceof VersionGone || (found && error instanceof NotFound))) throw error;
    }
  }
  throw new Error(`${formatName(name)} lost its segments ${ATTEMPTS} times while it was fetched; try again.`);
}

/** The parts of one version of an object, once all have come. */
export async function get(options: GetOptions): Promise<Uint8Array[]> {
  const { name: uri, via, timeout } = parseOptions('get', GET_OPTIONS, options);
  await loadTlv();
  const name = parseName(uri, 'name');
  if (name === '') throw new InputError('name: give at least one component, as in /demo/index.html.');
  const consumer = await Consumer.connect(via, timeout);
  try {
    return await getObject(consumer, name);
  } finally {
    consumer.close();
  }
}
