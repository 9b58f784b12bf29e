/** A file's bytes in pieces. A producer may reuse its buffer, so each piece holds only until the next. */
export type Chunks = AsyncGenerator<Buffer, void>;

/** Small enough to stay in the processor's cache, and a whole number of 24-byte records. */
export const CHUNK_BYTES = 24 * 2 ** 13;

/** The first `length` bytes, or all if there are fewer. */
export async function firstBytes(chunks: Chunks, length: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  let missing = length;
  for await (const chunk of chunks) {
    parts.push(Buffer.from(chunk.subarray(0, missing)));
    missing -= chunk.length;
    if (missing <= 0) break;
  }
  return Buffer.concat(parts);
}

/** All but the first `length` bytes. */
export async function* after(chunks: Chunks, length: number): Chunks {
  let left = length;
  for await (const chunk of chunks) {
    yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}
