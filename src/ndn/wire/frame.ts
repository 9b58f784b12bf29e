// NDNLPv2: a packet, and the headers that are only for the next hop.
import type { Nack } from '../../network/protocol/packets.ts';
import type { Fragment, Reassembler } from './fragments.ts';
import {
  DATA,
  type DataPacket,
  decodeData,
  decodeInterest,
  encodeInterest,
  INTEREST,
  type InterestPacket,
  LARGEST_PACKET,
} from './network-packets.ts';
import { decodePiorHeader, encodePiorHeader, PIOR_HEADER, type PiorHeader } from './pior-header.ts';
import {
  asBuffer,
  type Element,
  elementsOf,
  encode,
  Fields,
  integer,
  integerOf,
  MalformedPacket,
  onlyElement,
} from './tlv.ts';

const LP_PACKET = 100;
const FRAGMENT = 80;
const SEQUENCE = 81;
const FRAGMENT_INDEX = 82;
const FRAGMENT_COUNT = 83;
const PIT_TOKEN = 98;
const NACK = 800;
const NACK_REASON = 801;
/** By its number it may not be ignored, but NFD knows it and does ignore it. */
const INCOMING_FACE_ID = 817;
const CACHE_POLICY = 820;
const CACHE_POLICY_TYPE = 821;
const NO_CACHE = 1;
const LINK_DOWN = 904;

const NACK_REASONS = { congestion: 50, duplicate: 100, 'no-route': 150 } as const;
const LONGEST_PIT_TOKEN = 32;
/** The largest packet, and room for its headers. */
const LARGEST_FRAME = LARGEST_PACKET + 1024;

/** With nothing in it, a frame only shows that the link is alive. */
export interface Frame {
  interest?: InterestPacket | undefined;
  data?: DataPacket | undefined;
  /** The sender's mark on an Interest, which the answer must echo. */
  pitToken?: Uint8Array | undefined;
  /** The Interest is being sent back. */
  nack?: Nack['reason'] | 'unspecified' | undefined;
  /** Beside a Nack: there is a route, but a link on it is down. */
  linkDown?: boolean | undefined;
  /** Beside Data: its sender asks that it be not stored. */
  noCache?: boolean | undefined;
  pior?: PiorHeader | undefined;
}

export function beginsFrame(byte: number): boolean {
  return byte === LP_PACKET || byte === INTEREST || byte === DATA;
}

/** Bytes in the TLV number that begins with this one. */
const widthOf = (first: number): number => (first < 0xfd ? 1 : 1 + 2 ** (first - 0xfc));

/** The size of the element that begins at `start`, or undefined until enough of it has come to tell. */
export function frameSize(bytes: Buffer, start: number): number | undefined {
  if (start >= bytes.length) return undefined;
  const lengthAt = start + widthOf(bytes[start]);
  if (lengthAt >= bytes.length) return undefined;
  const valueAt = lengthAt + widthOf(bytes[lengthAt]);
  if (valueAt > bytes.length) return undefined;
  let length = bytes[lengthAt] < 0xfd ? bytes[lengthAt] : 0;
  for (let at = lengthAt + 1; at < valueAt; at++) length = length * 256 + bytes[at];
  const size = valueAt - start + length;
  if (size > LARGEST_FRAME) throw new MalformedPacket(`a packet has over ${LARGEST_PACKET} bytes`);
  return size;
}

function readPacket(frame: Frame, packet: Element): void {
  if (packet.size > LARGEST_PACKET) throw new MalformedPacket(`a packet has over ${LARGEST_PACKET} bytes`);
  if (packet.type === INTEREST) frame.interest = decodeInterest(packet);
  else if (packet.type === DATA) frame.data = decodeData(packet);
  else throw new MalformedPacket(`element ${packet.type} is neither an Interest nor Data`);
}

function reasonOf(nack: Element): Frame['nack'] {
  const code = new Fields(nack, [NACK_REASON]).integer(NACK_REASON, 0);
  if (code === NACK_REASONS.congestion) return 'congestion';
  if (code === NACK_REASONS.duplicate) return 'duplicate';
  return code === NACK_REASONS['no-route'] ? 'no-route' : 'unspecified';
}

function readHeader(frame: Frame, field: Element): void {
  const { type } = field;
  if (type === PIT_TOKEN) {
    if (field.length > LONGEST_PIT_TOKEN) throw new MalformedPacket('a PIT token is too long');
    frame.pitToken = field.value;
  } else if (type === NACK) frame.nack = reasonOf(field);
  else if (type === CACHE_POLICY) {
    frame.noCache = new Fields(field, [CACHE_POLICY_TYPE]).integer(CACHE_POLICY_TYPE) === NO_CACHE;
  } else if (type === PIOR_HEADER) frame.pior = decodePiorHeader(field);
  else if (type === LINK_DOWN) frame.linkDown = true;
  else if (type !== INCOMING_FACE_ID && !(type >= 800 && type <= 959 && type % 4 === 0)) {
    throw new MalformedPacket(`header ${type} is unknown, and may not be ignored`);
  }
}

/** A whole packet is the only fragment of one. */
function readLinkPacket({ value }: Element): Omit<Fragment<Frame>, 'payload'> & { payload: Uint8Array | undefined } {
  const headers: Frame = {};
  let [index, count] = [0, 1];
  let sequence: bigint | undefined;
  let payload: Uint8Array | undefined;
  for (const field of elementsOf(value)) {
    if (field.type === FRAGMENT_INDEX) index = integerOf(field);
    else if (field.type === FRAGMENT_COUNT) count = integerOf(field);
    else if (field.type === SEQUENCE) sequence = BigInt(`0x0${asBuffer(field.value).subarray(-8).toString('hex')}`);
    else if (field.type !== FRAGMENT) readHeader(headers, field);
    else if (payload) throw new MalformedPacket('a frame has two packets');
    else payload = field.value;
  }
  if (index >= count) throw new MalformedPacket("a fragment's index is not below their count");
  return { sequence, index, count, payload, headers };
}

function decodeLinkPacket(outer: Element, reassembler: Reassembler<Frame> | undefined): Frame {
  const fragment = readLinkPacket(outer);
  const { count, payload, headers } = fragment;
  if (count > 1 && !payload) throw new MalformedPacket('a fragment is missing from its frame');
  if (payload === undefined) return headers;
  const whole = count === 1 ? ([payload, headers] as const) : reassembler?.add({ ...fragment, payload });
  if (whole === undefined) return {};
  const [packet, frame] = whole;
  readPacket(frame, onlyElement(packet));
  return frame;
}

/**
 * Throws `MalformedPacket`, and nothing else. The frame keeps views of the bytes. A fragment that does not complete
 * its packet gives an empty frame.
 */
export function decodeFrame(bytes: Uint8Array, reassembler?: Reassembler<Frame>): Frame {
  const outer = onlyElement(bytes);
  const frame = outer.type === LP_PACKET ? decodeLinkPacket(outer, reassembler) : {};
  if (outer.type !== LP_PACKET) readPacket(frame, outer);
  if (frame.nack && !frame.interest) throw new MalformedPacket('a Nack has no Interest');
  return frame;
}

/** Undefined if the packet is too large, as an Interest can be once it has gained a nonce. */
export function encodeFrame({
  interest,
  data,
  pitToken,
  nack,
  noCache,
  linkDown,
  pior,
}: Frame): Uint8Array | undefined {
  const packet = interest ? encodeInterest(interest) : data?.bytes;
  if (packet && packet.length > LARGEST_PACKET) return undefined;
  if (packet && !pitToken && !nack && !noCache && !pior) return packet;
  return encode([
    LP_PACKET,
    pitToken && [PIT_TOKEN, pitToken],
    nack && [NACK, nack !== 'unspecified' && integer(NACK_REASON, NACK_REASONS[nack])],
    noCache && [CACHE_POLICY, integer(CACHE_POLICY_TYPE, NO_CACHE)],
    pior && encodePiorHeader(pior),
    linkDown && [LINK_DOWN],
    packet && [FRAGMENT, packet],
  ]);
}
