// Interest and Data, as the NDN packet format v0.3 defines them.
import { createHash, randomInt } from 'node:crypto';
import { COMPONENT, component, decodeName, digestComponent, encodeName, NAME, type Name } from './name.ts';
import {
  asBuffer,
  type Element,
  type Encodable,
  elementsOf,
  encode,
  Fields,
  fixed,
  integer,
  integerOf,
  MalformedPacket,
  onlyElement,
} from './tlv.ts';

export const INTEREST = 5;
export const DATA = 6;
/** Bytes in an Interest or a Data packet: the limit that other NDN software keeps to. */
export const LARGEST_PACKET = 8800;

const CAN_BE_PREFIX = 33;
const MUST_BE_FRESH = 18;
const HINT = 30;
/** What held each name of a ForwardingHint before 2022. */
const DELEGATION = 31;
const NONCE = 10;
const LIFETIME = 12;
const HOP_LIMIT = 34;
const PARAMETERS = 36;
const INTEREST_FIELDS = [NAME, CAN_BE_PREFIX, MUST_BE_FRESH, HINT, NONCE, LIFETIME, HOP_LIMIT, PARAMETERS];

const META_INFO = 20;
const CONTENT = 21;
const SIGNATURE_INFO = 22;
const SIGNATURE_VALUE = 23;
const DATA_FIELDS = [NAME, META_INFO, CONTENT, SIGNATURE_INFO, SIGNATURE_VALUE];
const CONTENT_TYPE = 24;
const FRESHNESS_PERIOD = 25;
const FINAL_BLOCK = 26;
const SIGNATURE_TYPE = 27;
const DIGEST_SHA256 = 0;

const DEFAULT_LIFETIME_MS = 4000;
/**
 * So short that a cache without PIOR never answers MustBeFresh with old Data. It is not 0, because some consumers
 * refuse such Data even from its producer.
 */
export const OWN_FRESHNESS_MS = 1;

/** What an Interest asks for. */
export interface Question {
  readonly name: Name;
  readonly canBePrefix: boolean;
}

export interface Hint {
  /** Where the Data may be found, in order of preference. */
  readonly names: readonly Name[];
  readonly bytes: Uint8Array;
}

export interface InterestPacket extends Question {
  readonly mustBeFresh: boolean;
  readonly nonce: number;
  /** Seconds. */
  readonly lifetime: number;
  readonly hopLimit?: number | undefined;
  readonly hint?: Hint | undefined;
  /** Everything from ApplicationParameters on, as it came. */
  readonly parameters?: Uint8Array | undefined;
}

export interface DataPacket {
  readonly name: Name;
  /** Seconds. */
  readonly freshnessPeriod: number;
  /** The whole packet, which no router changes. */
  readonly bytes: Uint8Array;
}

export interface Payload {
  readonly content: Uint8Array;
  readonly contentType: number;
  readonly finalBlock: Element | undefined;
  /** The packet is signed with a plain digest, and that does not match. */
  readonly damaged: boolean;
}

const sha256 = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export function newNonce(): number {
  return randomInt(2 ** 32);
}

function decodeHint({ value, tlv }: Element): Hint {
  const listed = elementsOf(value).flatMap((child) => (child.type === DELEGATION ? elementsOf(child.value) : [child]));
  return { names: listed.filter(({ type }) => type === NAME).map(decodeName), bytes: tlv };
}

export function decodeInterest(packet: Element): InterestPacket {
  const fields = new Fields(packet, INTEREST_FIELDS);
  const name = decodeName(fields.required(NAME));
  if (name === '') throw new MalformedPacket('an Interest has an empty name');
  const nonce = fields.get(NONCE);
  const hopLimit = fields.get(HOP_LIMIT);
  const hint = fields.get(HINT);
  const first = fields.get(PARAMETERS);
  const parameters = first && packet.value.subarray(first.before.length);
  // Interests of one name share an answer, so the name must fix the parameters.
  if (parameters && !name.includes(component(COMPONENT.parameters, sha256(parameters)))) {
    throw new MalformedPacket("an Interest's name lacks the digest of its parameters");
  }
  return {
    name,
    canBePrefix: fields.has(CAN_BE_PREFIX),
    mustBeFresh: fields.has(MUST_BE_FRESH),
    nonce: nonce ? fixed(nonce, 4).readUInt32BE() : newNonce(),
    lifetime: fields.integer(LIFETIME, DEFAULT_LIFETIME_MS) / 1000,
    hopLimit: hopLimit && fixed(hopLimit, 1)[0],
    hint: hint && decodeHint(hint),
    parameters,
  };
}

export function encodeInterest(interest: InterestPacket): Uint8Array {
  const { hopLimit } = interest;
  const lifetime = Math.min(Math.round(interest.lifetime * 1000), Number.MAX_SAFE_INTEGER);
  const nonce = Buffer.alloc(4);
  nonce.writeUInt32BE(interest.nonce);
  return encode([
    INTEREST,
    encodeName(interest.name),
    interest.canBePrefix && [CAN_BE_PREFIX],
    interest.mustBeFresh && [MUST_BE_FRESH],
    interest.hint?.bytes,
    [NONCE, nonce],
    lifetime !== DEFAULT_LIFETIME_MS && integer(LIFETIME, lifetime),
    hopLimit !== undefined && [HOP_LIMIT, Uint8Array.of(hopLimit)],
    interest.parameters,
  ]);
}

/** As in ndn-cxx, whatever follows the three known fields belongs to the application, even if its type is critical. */
function metaOf(fields: Fields): { contentType: number; freshnessMs: number; finalBlock: Element | undefined } {
  const meta = fields.get(META_INFO);
  const children = meta ? elementsOf(meta.value) : [];
  const take = (type: number): Element | undefined => (children[0]?.type === type ? children.shift() : undefined);
  const [contentType, freshness, finalBlock] = [CONTENT_TYPE, FRESHNESS_PERIOD, FINAL_BLOCK].map(take);
  return {
    contentType: contentType ? integerOf(contentType) : 0,
    freshnessMs: freshness ? integerOf(freshness) : 0,
    finalBlock,
  };
}

export function decodeData(packet: Element): DataPacket {
  const fields = new Fields(packet, DATA_FIELDS);
  fields.required(SIGNATURE_INFO);
  fields.required(SIGNATURE_VALUE);
  const freshnessPeriod = metaOf(fields).freshnessMs / 1000;
  return { name: decodeName(fields.required(NAME)), freshnessPeriod, bytes: packet.tlv };
}

/** The parts that only a consumer reads. */
export function payloadOf({ bytes }: DataPacket): Payload {
  const fields = new Fields(onlyElement(bytes), DATA_FIELDS);
  const { contentType, finalBlock } = metaOf(fields);
  const [signatureType] = elementsOf(fields.required(SIGNATURE_INFO).value);
  const signature = fields.required(SIGNATURE_VALUE);
  const isDigest = signatureType?.type === SIGNATURE_TYPE && integerOf(signatureType) === DIGEST_SHA256;
  return {
    content: fields.get(CONTENT)?.value ?? new Uint8Array(),
    contentType,
    finalBlock: finalBlock && elementsOf(finalBlock.value)[0],
    damaged: isDigest && !sha256(signature.before).equals(asBuffer(signature.value)),
  };
}

/** Builds Data that is signed with its SHA-256 digest. */
export function createData(name: Name, content: Uint8Array, finalBlock?: Name): DataPacket {
  const final: Encodable = finalBlock !== undefined && [FINAL_BLOCK, Buffer.from(finalBlock, 'latin1')];
  const signed = encode([
    encodeName(name),
    [META_INFO, integer(FRESHNESS_PERIOD, OWN_FRESHNESS_MS), final],
    [CONTENT, content],
    [SIGNATURE_INFO, integer(SIGNATURE_TYPE, DIGEST_SHA256)],
  ]);
  const bytes = encode([DATA, signed, [SIGNATURE_VALUE, sha256(signed)]]);
  return { name, freshnessPeriod: OWN_FRESHNESS_MS / 1000, bytes };
}

/** The name with the packet's implicit digest. */
export function fullNameOf({ name, bytes }: DataPacket): Name {
  return name + digestComponent(sha256(bytes));
}

export function satisfies(data: DataPacket, { name, canBePrefix }: Question): boolean {
  if (name.length > data.name.length) return name.startsWith(data.name) && name === fullNameOf(data);
  return canBePrefix ? data.name.startsWith(name) : data.name === name;
}
