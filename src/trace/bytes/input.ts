// A file, a pipe or standard input, as bytes that can be read from the start any number of times.
import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { InputError } from '../../base/errors.ts';
import { printable } from '../../base/text.ts';
import { after, CHUNK_BYTES, type Chunks, firstBytes } from './chunks.ts';
import { type Compression, compressionOf, decompressed } from './compression.ts';
import { Scratch } from './scratch.ts';
import { contentFromThread } from './unpacking-thread.ts';

/** Formats are recognised from this much of a file's start. */
export const HEAD_BYTES = 2 ** 18;

const ARCHIVE_BYTES_WORTH_A_THREAD = 4 * 2 ** 20;

export interface Input {
  /** For messages. */
  readonly name: string;
  readonly compression: Compression | undefined;
  /** The first `HEAD_BYTES` of the content, or all of it. */
  readonly head: Buffer;
  /** The bytes as stored, or undefined for a pipe. */
  readonly storedBytes: number | undefined;
  /** How many of those the latest reading has passed. */
  position(): number;
  /** The content, decompressed. */
  chunks(): Chunks;
  /** Where the content is a file's own bytes, which a reader may then read itself, saying how far it has come. */
  readonly file: { readonly path: string; reach(position: number): void } | undefined;
}

/** Whether it is long enough to repay the start of the WebAssembly kernel. */
export function isLong({ head }: Input): boolean {
  return head.length >= HEAD_BYTES;
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file; check the path',
  ENOTDIR: 'there is no such file; check the path',
  EACCES: 'permission to read it is denied',
  EISDIR: 'it is a folder; name the files in it',
};

export function unreadable(name: string, error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  return code ? new InputError(`${name}: ${REASONS[code] ?? `it cannot be read (${code})`}.`) : error;
}

async function* fileChunks(path: string): Chunks {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    for (let position = 0, length = 0; (length = readSync(descriptor, buffer, 0, CHUNK_BYTES, position)) > 0; ) {
      position += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** A stream gives its bytes once, so they are kept as they pass. */
function rereadable(stream: AsyncIterable<Buffer>): () => Chunks {
  const source = stream[Symbol.asyncIterator]();
  const kept = new Scratch();
  const keepMore = async (): Promise<boolean> => {
    const { done, value } = await source.next();
    if (!done) kept.write(value);
    return !done;
  };
  return async function* () {
    const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    // An abandoned reading may have asked for bytes that arrive during this one, so the length is checked last too.
    for (let position = 0; position < kept.length || (await keepMore()) || position < kept.length; ) {
      const length = kept.read(buffer, position);
      position += length;
      yield buffer.subarray(0, length);
    }
  };
}

function openStored(path: string): { storedBytes?: number; read: () => Chunks } {
  if (path === '-' || path === '/dev/stdin') return { read: rereadable(process.stdin) };
  const stats = statSync(path);
  if (stats.isFile()) return { storedBytes: stats.size, read: () => fileChunks(path) };
  return { read: rereadable(createReadStream(path)) };
}

/** Most readings are of samples, which the head answers without starting on the rest. */
async function* headThenRest(head: Buffer, whole: () => Chunks): Chunks {
  yield head;
  yield* after(whole(), head.length);
}

/** `option` is the one that gave the path, if any, as `named` spells it. */
export async function openInput(path: string, option?: string, threads = 1): Promise<Input> {
  const shown = path === '-' ? 'standard input' : printable(String(path));
  const name = option ? `${option}: ${shown}` : shown;
  try {
    const { storedBytes, read } = openStored(path);
    let position = 0;
    const stored = async function* (): Chunks {
      position = 0;
      try {
        for await (const chunk of read()) {
          position += chunk.length;
          yield chunk;
        }
      } catch (error) {
        throw unreadable(name, error);
      }
    };
    const compression = compressionOf(await firstBytes(stored(), 4));
    const chunks = compression ? (): Chunks => decompressed(stored(), compression, name) : stored;
    const head = await firstBytes(chunks(), HEAD_BYTES);
    const reach = (reached: number): void => void (position = reached);
    const file = storedBytes === undefined || compression ? undefined : { path, reach };
    const isUnpackedAside = compression && threads > 1 && (storedBytes ?? 0) >= ARCHIVE_BYTES_WORTH_A_THREAD;
    const content = isUnpackedAside
      ? () => headThenRest(head, () => contentFromThread(path, reach) ?? chunks())
      : chunks;
    return { name, compression, head, storedBytes, position: () => position, chunks: content, file };
  } catch (error) {
    throw unreadable(name, error);
  }
}

/** The same file, with its content rewritten as it is read. */
export async function derivedInput(input: Input, chunks: () => Chunks): Promise<Input> {
  const head = await firstBytes(chunks(), HEAD_BYTES);
  const whole = async function* (): Chunks {
    yield head;
  };
  return { ...input, file: undefined, head, chunks: head.length < HEAD_BYTES ? whole : chunks };
}
