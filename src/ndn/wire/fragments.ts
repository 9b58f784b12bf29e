// NDNLPv2's indexed fragmentation, which a peer may use on any link. Nothing that is sent from here needs it.
import { LARGEST_PACKET } from './network-packets.ts';
import { MalformedPacket } from './tlv.ts';

/** NFD's limit. */
const MOST_FRAGMENTS = 400;
/** Packets that one face may have begun. One more drops the oldest. */
export const MOST_PARTIAL = 16;

export interface Fragment<Headers> {
  readonly sequence: bigint | undefined;
  readonly index: number;
  readonly count: number;
  readonly payload: Uint8Array;
  readonly headers: Headers;
}

interface Partial<Headers> {
  readonly count: number;
  readonly parts: Map<number, Uint8Array>;
  bytes: number;
  headers: Headers | undefined;
}

export class Reassembler<Headers> {
  /** By the sequence number of the first fragment, the oldest first. */
  private readonly partials = new Map<bigint, Partial<Headers>>();

  /** Once all of a packet has come, returns it with the headers of its first fragment. */
  add({ sequence, index, count, payload, headers }: Fragment<Headers>): [Uint8Array, Headers] | undefined {
    if (sequence === undefined) throw new MalformedPacket('a fragment has no sequence number');
    if (count > MOST_FRAGMENTS) throw new MalformedPacket(`a packet has over ${MOST_FRAGMENTS} fragments`);
    const key = BigInt.asUintN(64, sequence - BigInt(index));
    const partial = this.partials.get(key) ?? this.begin(key, count);
    if (partial.count !== count) throw new MalformedPacket('the fragments of a packet disagree on their count');
    if (partial.parts.has(index)) return undefined;
    partial.bytes += payload.length;
    if (partial.bytes > LARGEST_PACKET) {
      this.partials.delete(key);
      throw new MalformedPacket(`a packet has over ${LARGEST_PACKET} bytes`);
    }
    // A copy, or each small part could keep a large frame in memory.
    partial.parts.set(index, Uint8Array.from(payload));
    if (index === 0) partial.headers = headers;
    if (partial.parts.size < count) return undefined;
    this.partials.delete(key);
    const parts = Array.from({ length: count }, (_, at) => partial.parts.get(at) as Uint8Array);
    return [new Uint8Array(Buffer.concat(parts)), partial.headers as Headers];
  }

  private begin(key: bigint, count: number): Partial<Headers> {
    const [oldest] = this.partials.keys();
    if (this.partials.size === MOST_PARTIAL) this.partials.delete(oldest);
    const partial = { count, parts: new Map(), bytes: 0, headers: undefined };
    this.partials.set(key, partial);
    return partial;
  }
}
