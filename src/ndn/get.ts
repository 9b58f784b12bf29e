import { InputError } from '../base/errors.ts';
import { type Given, type OptionTable, parseOptions, parseText } from '../base/options.ts';
import { Consumer, NotFound } from './consumer.ts';
import { parsePeer } from './link/address.ts';
import { periodFrom, ROUTER_ADDRESS } from './service.ts';
import {
  COMPONENT,
  component,
  componentsOf,
  decodeName,
  formatName,
  metadataKeyword,
  type Name,
  nameOf,
  numberIn,
  parseName,
} from './wire/name.ts';
import { type DataPacket, type Payload, payloadOf } from './wire/network-packets.ts';
import { elementsOf, loadTlv } from './wire/tlv.ts';

/** Segments that are asked for at a time. */
const WINDOW = 64;
const ATTEMPTS = 3;
/** The ContentType with which a producer says that it has no such Data. */
const APPLICATION_NACK = 3;

export const GET_OPTIONS = {
  name: { parse: parseText, required: true },
  via: { parse: parsePeer, default: ROUTER_ADDRESS, value: 'address', help: 'a router or an origin' },
  timeout: { parse: periodFrom(0.001), default: '4s', value: 'duration', help: 'the longest wait for each packet' },
} satisfies OptionTable;

export type GetOptions = Given<typeof GET_OPTIONS>;

function open(data: DataPacket): Payload {
  const payload = payloadOf(data);
  if (payload.damaged) throw new Error(`${formatName(data.name)} is damaged: its digest does not match.`);
  if (payload.contentType === APPLICATION_NACK) throw new NotFound(`the producer has no ${formatName(data.name)}.`);
  return payload;
}

/** The name whose segments make up the object, if `data` is not the whole of what was asked for. */
function segmentedName(asked: Name, data: DataPacket): Name | undefined {
  if (data.name.length <= asked.length) return undefined;
  // A cache may answer a prefix with the metadata that another consumer fetched.
  const [named] = data.name.startsWith(asked + metadataKeyword()) ? elementsOf(open(data).content) : [];
  if (named) return decodeName(named);
  const components = componentsOf(data.name);
  return components.at(-1)?.type === COMPONENT.segment ? nameOf(components.slice(0, -1)) : undefined;
}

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
    const data = await consumer.ask({ name, canBePrefix: true }, true);
    const segmented = segmentedName(name, data);
    if (segmented === undefined) return [open(data).content];
    try {
      return await getSegments(consumer, segmented, data);
    } catch (error) {
      // The origin no longer has this version, so the fetch starts again with the one that it has.
      if (!(error instanceof NotFound)) throw error;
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
