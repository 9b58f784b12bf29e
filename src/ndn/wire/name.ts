// A name is its encoded components, one byte to a character. So names are keys of a Map, `+` appends a component,
// and `startsWith` tests for a prefix.
import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import {
  asBuffer,
  type Element,
  type Encodable,
  elementsOf,
  encode,
  integer,
  integerOf,
  MalformedPacket,
} from './tlv.ts';

export type Name = string;

export const NAME = 7;
/** Component types, from the packet format and the naming conventions (revision 3). */
export const COMPONENT = {
  digest: 1,
  parameters: 2,
  generic: 8,
  keyword: 32,
  segment: 50,
  offset: 52,
  version: 54,
  timestamp: 56,
  sequence: 58,
} as const;
/** No name that begins with the first may leave the machine. One that begins with the second goes one hop. */
export const LOCALHOST: Name = '\x08\x09localhost';
export const LOCALHOP: Name = '\x08\x08localhop';
/** Bytes. An Interest with a longer name gets a Nack. */
export const LONGEST_NAME = 2048;

const DIGEST_BYTES = 32;
const LAST_TYPE = 0xffff;
const NUMBERED = new Map<string, number>([
  ['seg', COMPONENT.segment],
  ['off', COMPONENT.offset],
  ['v', COMPONENT.version],
  ['t', COMPONENT.timestamp],
  ['seq', COMPONENT.sequence],
]);
const DIGESTS = new Map<string, number>([
  ['sha256digest', COMPONENT.digest],
  ['params-sha256', COMPONENT.parameters],
]);

const textOf = (bytes: Uint8Array): string => asBuffer(bytes).toString('latin1');

export function component(type: number, value: Uint8Array | string | number | bigint): Name {
  if (typeof value === 'number' || typeof value === 'bigint') return textOf(encode(integer(type, value)));
  return textOf(encode([type, typeof value === 'string' ? Buffer.from(value) : value]));
}

/** The component under which Realtime Data Retrieval gives an object's current version. */
export function metadataKeyword(): Name {
  return component(COMPONENT.keyword, 'metadata');
}

/** The number in a component, if it is of this type and holds one. */
export function numberIn(element: Element | undefined, type: number): number | undefined {
  const value = element?.type === type && [1, 2, 4, 8].includes(element.length) ? integerOf(element) : undefined;
  return Number.isSafeInteger(value) ? value : undefined;
}

export function componentsOf(name: Name): Element[] {
  return elementsOf(Buffer.from(name, 'latin1'));
}

export function nameOf(components: readonly Element[]): Name {
  return components.map(({ tlv }) => textOf(tlv)).join('');
}

/** The name, and then each shorter prefix of it down to one component. */
export function prefixesOf(name: Name): Name[] {
  let end = 0;
  return componentsOf(name)
    .map(({ size }) => name.slice(0, (end += size)))
    .reverse();
}

/** The component that a full name ends with. */
export function digestComponent(digest: Uint8Array): Name {
  return component(COMPONENT.digest, digest);
}

/** If this is a full name, the name before its implicit digest. */
export function withoutDigest(name: Name): Name | undefined {
  const start = name.length - DIGEST_BYTES - 2;
  if (name.charCodeAt(start) !== COMPONENT.digest) return undefined;
  return componentsOf(name).at(-1)?.type === COMPONENT.digest ? name.slice(0, start) : undefined;
}

function isValid({ type, length }: Pick<Element, 'type' | 'length'>): boolean {
  const isDigest = type === COMPONENT.digest || type === COMPONENT.parameters;
  return type >= 1 && type <= LAST_TYPE && (!isDigest || length === DIGEST_BYTES);
}

export function decodeName({ value }: Element): Name {
  if (!elementsOf(value).every(isValid)) throw new MalformedPacket('a name has an invalid component');
  return textOf(value);
}

export function encodeName(name: Name): Encodable {
  return [NAME, Buffer.from(name, 'latin1')];
}

function unescaped(text: string): Buffer {
  const parts = (/^\.{3,}$/.test(text) ? text.slice(3) : text).split(/%([\da-f]{2})/i);
  return Buffer.concat(parts.map((part, index) => Buffer.from(part, index % 2 === 1 ? 'hex' : 'utf8')));
}

function parseComponent(text: string): Name | undefined {
  const [, label = '', rest = ''] = /^([\w-]+)=(.*)$/s.exec(text) ?? [];
  const numbered = NUMBERED.get(label);
  if (numbered) return /^\d+$/.test(rest) && BigInt(rest) < 2n ** 64n ? component(numbered, BigInt(rest)) : undefined;
  const digest = DIGESTS.get(label);
  if (digest) return /^[\da-f]{64}$/i.test(rest) ? component(digest, Buffer.from(rest, 'hex')) : undefined;
  if (!/^\d+$/.test(label)) return /^\.\.?$/.test(text) ? undefined : component(COMPONENT.generic, unescaped(text));
  const value = unescaped(rest);
  return isValid({ type: Number(label), length: value.length }) ? component(Number(label), value) : undefined;
}

/** Reads an NDN URI, whose authority means nothing. Text that is not escaped stands for its UTF-8 bytes. */
export function parseName(uri: string, option: string): Name {
  const path = String(uri)
    .replace(/^ndn:\/\/[^/]*\/?/, '/')
    .replace(/^ndn:/, '');
  if (!path.startsWith('/')) throw new InputError(`${option}: ${quote(uri)} must begin with a slash, as in /demo.`);
  const parts = path.split('/').filter(Boolean);
  const components = parts.map(parseComponent);
  if (components.includes(undefined)) {
    const part = parts[components.indexOf(undefined)];
    const advice = part.includes('=')
      ? 'has a wrong value for its type; if it is plain text, write "=" as %3D'
      : 'has no meaning; leave it out';
    throw new InputError(`${option}: ${quote(uri)} is not an NDN name: ${quote(part)} ${advice}.`);
  }
  const name = components.join('');
  if (name.length > LONGEST_NAME) throw new InputError(`${option}: a name may have ${LONGEST_NAME} bytes at most.`);
  return name;
}

/** Such as `seg=3`, if that reads back as the same bytes. A number may have been sent in more bytes than it needs. */
function conventionalForm(element: Element): string | undefined {
  const [label] = [...NUMBERED, ...DIGESTS].find(([, type]) => type === element.type) ?? [];
  if (label === undefined) return undefined;
  const digits = asBuffer(element.value).toString('hex');
  const text = `${label}=${DIGESTS.has(label) ? digits : BigInt(`0x0${digits}`)}`;
  return parseComponent(text) === textOf(element.tlv) ? text : undefined;
}

function formatComponent({ type, value }: Element): string {
  const escaped = (byte: string): string => `%${Buffer.from(byte, 'latin1').toString('hex').toUpperCase()}`;
  const text = textOf(value).replace(/[^\w.~-]/g, escaped);
  return `${type === COMPONENT.generic ? '' : `${type}=`}${text}${/^\.*$/.test(text) ? '...' : ''}`;
}

export function formatName(name: Name): string {
  const parts = componentsOf(name).map((element) => conventionalForm(element) ?? formatComponent(element));
  return `/${parts.join('/')}`;
}
