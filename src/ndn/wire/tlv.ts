// NDN's type-length-value encoding, from @ndn/tlv. That package is an optional peer, so it is loaded on first use.
import type * as Tlv from '@ndn/tlv';

export type Element = Tlv.Decoder.Tlv;
export type Encodable = Tlv.Encodable;

/** Bytes that break the packet format. The packet is dropped, and its face closes only if the framing is lost. */
export class MalformedPacket extends Error {
  override readonly name: string = 'MalformedPacket';
}

let tlv: typeof Tlv;

/** Must have resolved before any other function here is called. */
export async function loadTlv(): Promise<void> {
  tlv ??= await import('@ndn/tlv').catch((cause: NodeJS.ErrnoException) => {
    if (cause.code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new Error('NDN needs the package @ndn/tlv; run "npm install @ndn/tlv@0.0.20250307".', { cause });
  });
}

export function encode(value: Encodable): Uint8Array {
  return tlv.Encoder.encode(value, 256);
}

/** An element that holds a NonNegativeInteger. */
export function integer(type: number, value: number | bigint): Encodable {
  return [type, tlv.NNI(value)];
}

export function elementsOf(bytes: Uint8Array): Element[] {
  const decoder = new tlv.Decoder(bytes);
  const elements: Element[] = [];
  try {
    while (!decoder.eof) elements.push(decoder.read());
  } catch {
    throw new MalformedPacket('an element is cut short');
  }
  return elements;
}

export function onlyElement(bytes: Uint8Array): Element {
  const elements = elementsOf(bytes);
  if (elements.length !== 1) throw new MalformedPacket(`${elements.length} elements stand in place of one`);
  return elements[0];
}

/** A NonNegativeInteger. One above 2^53 is rounded. */
export function integerOf({ type, value }: Element): number {
  if (!tlv.NNI.isValidLength(value.length)) throw new MalformedPacket(`element ${type} is not an integer`);
  return tlv.NNI.decode(value, { unsafe: true });
}

/** The value of an element whose length is fixed. */
export function fixed({ type, value }: Element, length: number): Buffer {
  if (value.length !== length) throw new MalformedPacket(`element ${type} must have ${length} bytes`);
  return asBuffer(value);
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** An element's children by type. */
export class Fields {
  private readonly found = new Map<number, Element>();

  /**
   * By the packet format's rule for evolving, a child that is unknown, repeated or out of `order` is skipped, unless
   * its type is below 32 or odd.
   */
  constructor(parent: Element, order: readonly number[]) {
    let next = 0;
    for (const element of elementsOf(parent.value)) {
      const { type } = element;
      const position = order.indexOf(type, next);
      if (position >= 0) {
        this.found.set(type, element);
        next = position + 1;
      } else if (type < 32 || type % 2 === 1) throw new MalformedPacket(`element ${type} is unknown or out of place`);
    }
  }

  get(type: number): Element | undefined {
    return this.found.get(type);
  }

  has(type: number): boolean {
    return this.found.has(type);
  }

  required(type: number): Element {
    const element = this.found.get(type);
    if (element === undefined) throw new MalformedPacket(`element ${type} is missing`);
    return element;
  }

  /** Required, unless there is a value for when it is `absent`. */
  integer(type: number, absent?: number): number {
    return absent === undefined || this.has(type) ? integerOf(this.required(type)) : absent;
  }
}
