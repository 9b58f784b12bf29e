// The control commands of NFD's management protocol, with which an application registers its prefixes.
import { decodeName, encodeName, NAME, type Name } from './name.ts';
import { type Element, elementsOf, encode, integer, integerOf, MalformedPacket, onlyElement } from './tlv.ts';

export const CONTROL_PARAMETERS = 104;
const CONTROL_RESPONSE = 101;
const STATUS_CODE = 102;
const STATUS_TEXT = 103;
/** In the order in which they are sent. `expiration` is in milliseconds. */
const NUMBERS = { faceId: 105, origin: 111, cost: 106, flags: 108, expiration: 109 } as const;

export type ControlParameters = { readonly name: Name } & {
  readonly [Field in keyof typeof NUMBERS]?: number | undefined;
};

export interface ControlResponse {
  readonly code: number;
  readonly text: string;
  readonly body?: ControlParameters;
}

/** Reads the name component that holds them. As in ndn-cxx, they may come in any order. */
export function decodeControlParameters(component: Element | undefined): ControlParameters {
  const outer = component && onlyElement(component.value);
  if (outer?.type !== CONTROL_PARAMETERS) throw new MalformedPacket('the command has no ControlParameters');
  const fields = new Map(elementsOf(outer.value).map((field) => [field.type, field]));
  const name = fields.get(NAME);
  if (name === undefined) throw new MalformedPacket('the command has no Name');
  const numbers = Object.entries(NUMBERS).map(([key, type]) => {
    const field = fields.get(type);
    return [key, field && Math.min(integerOf(field), Number.MAX_SAFE_INTEGER)];
  });
  return { name: decodeName(name), ...Object.fromEntries(numbers) };
}

export function encodeControlResponse({ code, text, body }: ControlResponse): Uint8Array {
  const numbers = Object.entries(NUMBERS).map(([key, type]) => {
    const value = body?.[key as keyof typeof NUMBERS];
    return value !== undefined && integer(type, value);
  });
  return encode([
    CONTROL_RESPONSE,
    integer(STATUS_CODE, code),
    [STATUS_TEXT, Buffer.from(text)],
    body && [CONTROL_PARAMETERS, encodeName(body.name), ...numbers],
  ]);
}
