// PIOR's fields, which all travel in one NDNLPv2 header. These numbers and layouts are fixed for good, and
// docs/ndn-wire.md lists them.
import { appended, entriesOf, type FaceList, type Signature, type Stamp } from '../../network/protocol/packets.ts';
import { decodeName, encodeName, NAME, type Name } from './name.ts';
import { asBuffer, type Element, type Encodable, Fields, fixed, integer, MalformedPacket } from './tlv.ts';

export const PIOR_HEADER = 900;
/** Routers on one path. */
export const LONGEST_PATH = 32;

const PROTOCOL_VERSION = 1;
/** A kind's number is its place here, from 1. */
const KINDS = [
  'interest-2',
  'interest-3',
  'data-2',
  'data-3',
  'data-4',
  'data-5',
  'confirmation',
  'receipt',
  'renewal',
  'lease',
] as const;

/** In the order in which they are sent. */
const TYPE = {
  version: 129,
  kind: 131,
  name: NAME,
  canBePrefix: 33,
  askedLength: 133,
  originLength: 135,
  token: 137,
  urgent: 139,
  confirmed: 141,
  epoch: 143,
  serial: 145,
  path: 147,
  signatures: 149,
  sentAt: 151,
  duration: 153,
  hits: 155,
} as const;
const ORDER = Object.values(TYPE);

/** Bytes in a face's or a node's number. */
const ID = 6;
const PATH_ROW = 2 * ID;
const SIGNATURE_ROW = ID + 1;
const HIT_ROW = 6;
const MOST_HIT_ROWS = 256;
const MICROSECONDS = 1e6;

/** Each kind has some of these. */
export interface PiorHeader {
  readonly kind: (typeof KINDS)[number];
  /** Of a message that carries no packet. */
  readonly name?: Name | undefined;
  readonly canBePrefix?: boolean | undefined;
  /** Beside Data: the bytes of its name that the Interest had, and those that are its origin's prefix. */
  readonly askedLength?: number | undefined;
  readonly originLength?: number | undefined;
  readonly token?: number | undefined;
  readonly urgent?: boolean | undefined;
  readonly confirmed?: boolean | undefined;
  readonly stamp?: Stamp | undefined;
  readonly path?: FaceList | undefined;
  readonly signatures?: readonly Signature[] | undefined;
  /** Seconds. */
  readonly sentAt?: number | undefined;
  readonly duration?: number | undefined;
  readonly hits?: readonly (readonly [hash: number, count: number])[] | undefined;
}

function table<Row>(rows: readonly Row[], width: number, write: (cells: Buffer, row: Row) => void): Buffer {
  const bytes = Buffer.alloc(rows.length * width);
  for (const [index, row] of rows.entries()) write(bytes.subarray(index * width), row);
  return bytes;
}

function rowsOf({ type, value }: Element, width: number, most: number): Buffer[] {
  const count = value.length / width;
  if (!Number.isInteger(count) || count > most) throw new MalformedPacket(`element ${type} has a wrong length`);
  return Array.from({ length: count }, (_, index) => asBuffer(value).subarray(index * width));
}

function writeHop(cells: Buffer, { face, node }: FaceList): void {
  // One is added, so that `NO_FACE` is 0.
  cells.writeUIntBE(face + 1, 0, ID);
  cells.writeUIntBE(node, ID, ID);
}

function readHop(below: FaceList | undefined, cells: Buffer): FaceList {
  return appended(below, cells.readUIntBE(0, ID) - 1, cells.readUIntBE(ID, ID));
}

function writeSignature(cells: Buffer, { node, holds }: Signature): void {
  cells.writeUIntBE(node, 0, ID);
  cells[ID] = Number(holds);
}

function readSignature(cells: Buffer): Signature {
  return { node: cells.readUIntBE(0, ID), holds: cells[ID] !== 0 };
}

function writeHit(cells: Buffer, [hash, count]: readonly [number, number]): void {
  cells.writeInt32BE(hash);
  cells.writeUInt16BE(Math.min(count, 0xffff), 4);
}

function readHit(cells: Buffer): [number, number] {
  return [cells.readInt32BE(), cells.readUInt16BE(4)];
}

export function encodePiorHeader(header: PiorHeader): Encodable {
  const { name, stamp, path, signatures, hits } = header;
  const whole = (type: number, value: number | undefined): Encodable => value !== undefined && integer(type, value);
  // Rounding down can only shorten a lease.
  const time = (type: number, value: number | undefined): Encodable =>
    whole(type, value && Math.min(Math.floor(value * MICROSECONDS), Number.MAX_SAFE_INTEGER));
  return [
    PIOR_HEADER,
    [TYPE.version, Uint8Array.of(PROTOCOL_VERSION)],
    integer(TYPE.kind, KINDS.indexOf(header.kind) + 1),
    name !== undefined && encodeName(name),
    header.canBePrefix && [TYPE.canBePrefix],
    whole(TYPE.askedLength, header.askedLength),
    whole(TYPE.originLength, header.originLength),
    whole(TYPE.token, header.token),
    header.urgent && [TYPE.urgent],
    header.confirmed && [TYPE.confirmed],
    whole(TYPE.epoch, stamp?.epoch),
    whole(TYPE.serial, stamp?.serial),
    path && [TYPE.path, table(entriesOf(path).reverse(), PATH_ROW, writeHop)],
    signatures && [TYPE.signatures, table(signatures, SIGNATURE_ROW, writeSignature)],
    time(TYPE.sentAt, header.sentAt),
    time(TYPE.duration, header.duration),
    hits && [TYPE.hits, table(hits, HIT_ROW, writeHit)],
  ];
}

/** The version is read first, because a later one may lay out the rest in another way. */
function checkVersion({ value: [type, length, version] }: Element): void {
  if (type !== TYPE.version || length !== 1 || version === PROTOCOL_VERSION) return;
  throw new MalformedPacket(`it speaks version ${version} of PIOR, and this release speaks ${PROTOCOL_VERSION}`);
}

export function decodePiorHeader(element: Element): PiorHeader {
  checkVersion(element);
  const fields = new Fields(element, ORDER);
  fixed(fields.required(TYPE.version), 1);
  const kind = KINDS[fields.integer(TYPE.kind) - 1];
  if (kind === undefined) throw new MalformedPacket('a PIOR header is of an unknown kind');
  const whole = (type: number): number => {
    const value = fields.integer(type);
    if (!Number.isSafeInteger(value)) throw new MalformedPacket(`element ${type} is too large`);
    return value;
  };
  const optional = (type: number, unit = 1): number | undefined => (fields.has(type) ? whole(type) / unit : undefined);
  const rows = (type: number, width: number, most: number): Buffer[] | undefined =>
    fields.has(type) ? rowsOf(fields.required(type), width, most) : undefined;
  const path = rows(TYPE.path, PATH_ROW, LONGEST_PATH)?.reduce(readHop, undefined);
  return {
    kind,
    name: fields.has(NAME) ? decodeName(fields.required(NAME)) : undefined,
    canBePrefix: fields.has(TYPE.canBePrefix),
    askedLength: optional(TYPE.askedLength),
    originLength: optional(TYPE.originLength),
    token: optional(TYPE.token),
    urgent: fields.has(TYPE.urgent),
    confirmed: fields.has(TYPE.confirmed),
    stamp: fields.has(TYPE.epoch) ? { epoch: whole(TYPE.epoch), serial: whole(TYPE.serial) } : undefined,
    path,
    // Each router on the rest of the path adds one.
    signatures: rows(TYPE.signatures, SIGNATURE_ROW, LONGEST_PATH - (path?.length ?? 0))?.map(readSignature),
    sentAt: optional(TYPE.sentAt, MICROSECONDS),
    duration: optional(TYPE.duration, MICROSECONDS),
    hits: rows(TYPE.hits, HIT_ROW, MOST_HIT_ROWS)?.map(readHit),
  };
}
