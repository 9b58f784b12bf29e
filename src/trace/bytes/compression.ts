import { InputError } from '../../base/errors.ts';
import { CHUNK_BYTES, type Chunks } from './chunks.ts';

export type Compression = 'gzip' | 'zstd';

/** Four bytes of zstd can stand for 128 KiB, so it is fed in slices whose output fits in memory. */
const ZSTD_SLICE_BYTES = 2048;

export function compressionOf(start: Buffer): Compression | undefined {
  const magic = start.toString('hex', 0, 4);
  if (magic.startsWith('1f8b08')) return 'gzip';
  // The second is a skippable frame, with which pzstd begins.
  return /^(28b52ffd|5.2a4d18)$/.test(magic) ? 'zstd' : undefined;
}

async function* gunzipped(stored: Chunks): Chunks {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  const copies = async function* (): Chunks {
    for await (const chunk of stored) yield Buffer.from(chunk);
  };
  // A failure also ends the iteration, which reports it.
  yield* pipeline(copies, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

async function* unzstded(stored: Chunks): Chunks {
  const { Decompress } = await import('fzstd');
  const blocks: Buffer[] = [];
  const decoder = new Decompress((block) => blocks.push(Buffer.from(block)));
  for await (const chunk of stored) {
    for (let at = 0; at < chunk.length; at += ZSTD_SLICE_BYTES) {
      decoder.push(new Uint8Array(chunk.subarray(at, at + ZSTD_SLICE_BYTES)));
      if (blocks.length > 0) yield* blocks.splice(0);
    }
  }
  decoder.push(new Uint8Array(0), true);
  yield* blocks;
}

export async function* decompressed(stored: Chunks, compression: Compression, name: string): Chunks {
  try {
    yield* compression === 'gzip' ? gunzipped(stored) : unzstded(stored);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const reason = (error as Error).message;
    throw new InputError(`${name}: the ${compression} archive is truncated or damaged (${reason}); get a whole copy.`);
  }
}
