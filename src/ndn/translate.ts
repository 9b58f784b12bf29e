// Between frames on the wire and the packets of the state machines in network/protocol.
import {
  type Content,
  type Data,
  dataFor,
  type Interest,
  NO_VERSION,
  type Packet,
} from '../network/protocol/packets.ts';
import type { Names } from './names.ts';
import type { Frame } from './wire/frame.ts';
import { type Name, prefixesOf } from './wire/name.ts';
import { type DataPacket, fullNameOf, type InterestPacket, type Question } from './wire/network-packets.ts';
import type { PiorHeader } from './wire/pior-header.ts';
import { asBuffer, MalformedPacket } from './wire/tlv.ts';

/** Seconds that an Interest may hold its place in a PIT. */
const LONGEST_LIFETIME = 3600;
const HIGHEST_HOP_LIMIT = 255;

export interface WireContent extends Content {
  readonly packet: DataPacket;
  /** The bytes of its name that are the prefix of its origin, if that speaks PIOR. */
  readonly originLength: number | undefined;
  readonly noCache?: boolean | undefined;
}

export interface WireInterest extends Interest {
  readonly frame: Frame;
  /** The frame's, as text that can be compared. */
  readonly pitToken: string;
}

/** What is neither an Interest nor the answer to one. */
export type Signal = Exclude<Packet, Interest | Data | { kind: 'nack' | 'not-modified' }>;

function need<Field extends keyof PiorHeader>(header: PiorHeader, field: Field): NonNullable<PiorHeader[Field]> {
  const value = header[field];
  if (value === undefined) throw new MalformedPacket(`a PIOR ${header.kind} lacks its ${field}`);
  return value;
}

function misplaced({ kind }: PiorHeader): MalformedPacket {
  return new MalformedPacket(`a PIOR ${kind} comes with the wrong kind of packet`);
}

export function contentOf(packet: DataPacket, originLength?: number): WireContent {
  // A lease, and not its age, says whether PIOR's Data may be served.
  const freshnessPeriod = originLength === undefined ? packet.freshnessPeriod : Number.POSITIVE_INFINITY;
  return { size: packet.bytes.length, freshnessPeriod, version: 0, packet, originLength };
}

function prefixOf({ name }: DataPacket, length: number): Name {
  if (length === 0 || length === name.length) return name.slice(0, length);
  const prefix = prefixesOf(name).find((candidate) => candidate.length === length);
  if (prefix === undefined) throw new MalformedPacket('a PIOR header cuts a name within a component');
  return prefix;
}

export function originOf(data: DataPacket, header: PiorHeader): Name {
  return prefixOf(data, need(header, 'originLength'));
}

/** The name that a PIOR header is about. */
export function subjectOf(header: PiorHeader, data: DataPacket | undefined): Question {
  const { kind, canBePrefix = false } = header;
  const carriesData = kind === 'data-2' || kind === 'data-3' || kind === 'data-4';
  if (carriesData !== (data !== undefined)) throw misplaced(header);
  if (data === undefined) return { name: need(header, 'name'), canBePrefix };
  const { askedLength = data.name.length } = header;
  return { name: askedLength > data.name.length ? fullNameOf(data) : prefixOf(data, askedLength), canBePrefix };
}

export function readInterest(frame: Frame, interest: InterestPacket, route: number, name: number): WireInterest {
  const { pior } = frame;
  if (pior && pior.kind !== 'interest-2') throw misplaced(pior);
  const faceList = pior && need(pior, 'path');
  return {
    kind: pior ? 'interest-2' : 'interest-1',
    route,
    name,
    nonce: interest.nonce,
    lifetime: Math.min(interest.lifetime, LONGEST_LIFETIME),
    hopLimit: interest.hopLimit ?? HIGHEST_HOP_LIMIT,
    mustBeFresh: interest.mustBeFresh,
    token: pior ? need(pior, 'token') : 0,
    urgent: pior?.urgent ?? false,
    faceList,
    heldVersion: NO_VERSION,
    hops: faceList?.length ?? 0,
    centrality: 0,
    frame,
    pitToken: frame.pitToken ? asBuffer(frame.pitToken).toString('latin1') : '',
  };
}

/** Data-2 or Data-3. */
export function readAnswer(header: PiorHeader, data: DataPacket, route: number, name: number): Data {
  const content = contentOf(data, originOf(data, header).length);
  const asked = { route, name, token: need(header, 'token') };
  if (header.kind === 'data-3') return dataFor(asked, 'data-3', content, false);
  return dataFor(asked, 'data-2', content, false, need(header, 'stamp'), header.confirmed);
}

export function readSignal(header: PiorHeader, data: DataPacket | undefined, route: number, names: Names): Signal {
  const { kind } = header;
  const field = <Field extends keyof PiorHeader>(key: Field): NonNullable<PiorHeader[Field]> => need(header, key);
  const name = names.number(subjectOf(header, data)).id;
  switch (kind) {
    case 'interest-3':
      return { kind, route, name, faceList: field('path'), stamp: field('stamp'), token: field('token') };
    case 'confirmation':
      return { kind, route, name, faceListBack: field('path'), stamp: field('stamp'), token: field('token') };
    case 'data-4':
    case 'data-5': {
      const content = data && contentOf(data, originOf(data, header).length);
      const signatures = field('signatures');
      return { kind, route, name, faceListBack: field('path'), content, stamp: field('stamp'), signatures };
    }
    case 'receipt':
      return { kind, route, stamp: field('stamp'), signatures: field('signatures') };
    case 'renewal': {
      const hits = field('hits').map(([hash, count]) => [names.numberHash(hash).id, count] as const);
      return { kind, route, faceList: field('path'), sentAt: field('sentAt'), hits };
    }
    case 'lease': {
      const [sentAt, duration] = [field('sentAt'), field('duration')];
      return { kind, route, faceListBack: field('path'), since: field('stamp'), sentAt, duration };
    }
    default:
      throw misplaced(header);
  }
}

/** The fields that go beside Data. */
function aboutData({ name, canBePrefix }: Question, { packet, originLength }: WireContent): Omit<PiorHeader, 'kind'> {
  return { canBePrefix, askedLength: name === packet.name ? undefined : name.length, originLength };
}

/** The answer to the Interest in `asked`. A consumer gets the Data alone. */
export function dataFrame({ kind, content, token, stamp, confirmed }: Data, asked: Frame): Frame {
  const { packet, noCache } = content as WireContent;
  const { pitToken } = asked;
  if (!asked.pior) return { data: packet, pitToken };
  if (kind === 'data-1') return { data: packet, pitToken, noCache };
  const about = aboutData(asked.interest as InterestPacket, content as WireContent);
  return { data: packet, pitToken, pior: { kind, ...about, token, stamp, confirmed } };
}

export function nackFrame(nack: Frame['nack'], { interest, pitToken }: Frame, linkDown = false): Frame {
  return { interest, pitToken, nack, linkDown };
}

/** The Interest in `asked`, as it goes upstream. */
export function interestFrame({ lifetime, token, urgent, faceList }: Interest, asked: Frame): Frame {
  const original = asked.interest as InterestPacket;
  const interest = { ...original, lifetime, hopLimit: original.hopLimit && original.hopLimit - 1 };
  return { interest, pior: { kind: 'interest-2', token, urgent, path: faceList } };
}

/** A signal that is not about one name is routed by `scope`. */
export function signalFrame(signal: Signal, names: Names, scope: Name): Frame {
  const { kind } = signal;
  const { name, canBePrefix } = 'name' in signal ? names.at(signal.name) : { name: scope, canBePrefix: false };
  switch (kind) {
    case 'interest-3':
      return { pior: { kind, name, canBePrefix, path: signal.faceList, stamp: signal.stamp, token: signal.token } };
    case 'confirmation':
      return { pior: { kind, name, canBePrefix, path: signal.faceListBack, stamp: signal.stamp, token: signal.token } };
    case 'data-4':
    case 'data-5': {
      const { faceListBack: path, stamp, signatures } = signal;
      const content = signal.content as WireContent | undefined;
      const about = content ? aboutData({ name, canBePrefix }, content) : { name, canBePrefix };
      return { data: content?.packet, pior: { kind, ...about, path, stamp, signatures } };
    }
    case 'receipt':
      return { pior: { kind, name, stamp: signal.stamp, signatures: signal.signatures } };
    case 'renewal': {
      const hits = signal.hits.map(([id, count]) => [names.at(id).hash, count] as const);
      return { pior: { kind, name, path: signal.faceList, sentAt: signal.sentAt, hits } };
    }
    case 'lease': {
      const { faceListBack: path, since: stamp, sentAt, duration } = signal;
      return { pior: { kind, name, path, stamp, sentAt, duration } };
    }
  }
}
