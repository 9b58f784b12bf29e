// What counts towards `maxmemory`, after sds.c, object.c and dict.c of Redis 7.0 on 64 bits.

/** `used_memory` of an empty server with one client: shared objects, the command table, Lua and buffers. */
export const OWN_BYTES = 1_000_000;

/** How often in a second the server's timer runs. */
export const HZ = 10;

const OBJECT_BYTES = 16;
const LONGEST_EMBEDDED = 44;
/** A client that sends a value this long is given a new buffer of its size at once. */
const BIG_ARGUMENT = 32 * 1024;

/** The size class of jemalloc that holds this many bytes: 8, multiples of 16, and then four to each doubling. */
export function allocated(bytes: number): number {
  if (bytes <= 8) return 8;
  const doubling = bytes > 2 ** 31 ? 2 ** Math.floor(Math.log2(bytes - 1)) : 1 << (31 - Math.clz32(bytes - 1));
  const step = Math.max(16, doubling / 4);
  return Math.ceil(bytes / step) * step;
}

/** A key has a `dictEntry` in the table of keys, and another in the table of expiries if it has a TTL. */
export const TABLE_ENTRY_BYTES: number = allocated(24);

export function stringBytes(length: number): number {
  const header = length < 32 ? 1 : length < 256 ? 3 : length < 65_536 ? 5 : 9;
  return allocated(header + length + 1);
}

export function valueBytes(length: number): number {
  return length <= LONGEST_EMBEDDED ? allocated(OBJECT_BYTES + 3 + length + 1) : OBJECT_BYTES + stringBytes(length);
}

/** The client's query buffer, as far as it outgrows its usual size. */
export class QueryBuffer {
  private bytes = 0;
  private shrinksAt = 0;

  /** Its bytes once a value of this length has been read. The second run of the server's timer after that shrinks it. */
  afterReading(length: number, now: number): number {
    if (length >= BIG_ARGUMENT) {
      this.bytes = stringBytes(length);
      this.shrinksAt = (Math.floor(now * HZ) + 2) / HZ;
    }
    return now < this.shrinksAt ? this.bytes : 0;
  }
}

const BUCKET_BYTES = 8;
const LEAST_BUCKETS = 4;
const FORCED_LOAD = 1.618;
const LEAST_LOAD = 0.1;

/** The buckets of a hash table, whose count is a power of two. */
export class Buckets {
  bytes = 0;

  /** Before a key joins `keys` others. A full table puts off growing while that would exceed the `spare` memory. */
  fit(keys: number, spare: number): void {
    const buckets = this.bytes / BUCKET_BYTES;
    if (keys < buckets && (keys >= buckets * LEAST_LOAD || buckets === LEAST_BUCKETS)) return;
    const bytes = BUCKET_BYTES * Math.max(LEAST_BUCKETS, 2 * (1 << (31 - Math.clz32(keys | 1))));
    if (keys < buckets || bytes <= spare || keys >= buckets * FORCED_LOAD) this.bytes = bytes;
  }
}
