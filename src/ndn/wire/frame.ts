// NDNLPv2: a packet, and the headers that are only for the next hop.
import type { Nack } from '../../network/protocol/packets.ts';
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
import { type Element, elementsOf, encode, Fields, integer, integerOf, MalformedPacket, onlyElement } from './tlv.ts';

const LP_PACKET = 100;
const FRAGMENT = 80;
const SEQUENCE = 81;
const FRAGMENT_INDEX = 82;
const FRAGMENT_COUNT = 83;
const PIT_TOKEN = 98;
const NACK = 800;
const NACK_REASON = 801;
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
  nack?: Nack['reason'] | undefined;
  /** Beside a Nack: there is a route, but a link on it is down. */
  linkDown?: boolean | undefined;
  pior?: PiorHeader | undefined;
}

/** The size of the frame that begins at `start`, or undefined until enough of it has come to tell. */
export function frameSize(bytes: Buffer, start: number): number | undefined {
  if (bytes.length - start < 2) return undefined;
  const type = bytes[start];
  if (type !== LP_PACKET && type !== INTEREST && type !== DATA) throw new MalformedPacket('it does not speak NDN');
  const length = bytes[start + 1];
  if (length < 0xfd) return 2 + length;
  if (length === 0xfd && bytes.length - start < 4) return undefined;
  const size = length === 0xfd ? 4 + bytes.readUInt16BE(start + 2) : Number.POSITIVE_INFINITY;
  if (size > LARGEST_FRAME) throw new MalformedPacket(`a packet has over ${LARGEST_PACKET} bytes`);
  return size;
}

function readPacket(frame: Frame, packet: Element): void {
  if (packet.size > LARGEST_PACKET) throw new MalformedPacket(`a packet has over ${LARGEST_PACKET} bytes`);
  if (packet.type === INTEREST) frame.interest = decodeInterest(packet);
  else if (packet.type === DATA) frame.data = decodeData(packet);
  else throw new MalformedPacket(`element ${packet.type} is neither an Interest nor Data`);
}

function reasonOf(nack: Element): Nack['reason'] {
  const code = new Fields(nack, [NACK_REASON]).integer(NACK_REASON, 0);
  if (code === NACK_REASONS.congestion) return 'congestion';
  return code === NACK_REASONS.duplicate ? 'duplicate' : 'no-route';
}

function readField(frame: Frame, field: Element): void {
  const { type } = field;
  if (type === FRAGMENT) readPacket(frame, onlyElement(field.value));
  else if (type === PIT_TOKEN) {
    if (field.length > LONGEST_PIT_TOKEN) throw new MalformedPacket('a PIT token is too long');
    frame.pitToken = field.value;
  } else if (type === NACK) frame.nack = reasonOf(field);
  else if (type === PIOR_HEADER) frame.pior = decodePiorHeader(field);
  else if (type === LINK_DOWN) frame.linkDown = true;
  else if (type === FRAGMENT_INDEX || type === FRAGMENT_COUNT) {
    if (integerOf(field) !== (type === FRAGMENT_COUNT ? 1 : 0)) throw new MalformedPacket('it sent a fragment');
  } else if (type !== SEQUENCE && !(type >= 800 && type <= 959 && type % 4 === 0)) {
    throw new MalformedPacket(`header ${type} is unknown, and may not be ignored`);
  }
}

/** Throws `MalformedPacket`, and nothing else. The frame keeps views of the bytes. */
export function decodeFrame(bytes: Uint8Array): Frame {
  const outer = onlyElement(bytes);
  const frame: Frame = {};
  if (outer.type !== LP_PACKET) readPacket(frame, outer);
  else for (const field of elementsOf(outer.value)) readField(frame, field);
  if (frame.interest && frame.data) throw new MalformedPacket('a frame has two packets');
  if (frame.nack && !frame.interest) throw new MalformedPacket('a Nack has no Interest');
  return frame;
}

/** Undefined if the packet is too large, as an Interest can be once it has gained a nonce. */
export function encodeFrame({ interest, data, pitToken, nack, linkDown, pior }: Frame): Uint8Array | undefined {
  const packet = interest ? encodeInterest(interest) : data?.bytes;
  if (packet && packet.length > LARGEST_PACKET) return undefined;
  if (packet && !pitToken && !nack && !pior) return packet;
  return encode([
    LP_PACKET,
    pitToken && [PIT_TOKEN, pitToken],
    nack && [NACK, integer(NACK_REASON, NACK_REASONS[nack])],
    pior && encodePiorHeader(pior),
    linkDown && [LINK_DOWN],
    packet && [FRAGMENT, packet],
  ]);
}
