import { InputError } from '../../base/errors.ts';
import { formatBytes } from '../../base/format.ts';
import { firstBytes } from '../bytes/chunks.ts';
import { decode, isBinary, refuseContainer, textChunks } from '../bytes/encoding.ts';
import { openInput } from '../bytes/input.ts';

const MOST_BYTES = 64 * 2 ** 20;

/**
 * A small file's text, with LF for every line end. It may be UTF-8, UTF-16 or Windows-1252, and gzip or zstd.
 * `option` is the one that gave the path, as `named` spells it, for messages.
 */
export async function readTextFile(path: string, option: string): Promise<string> {
  const input = await openInput(path, option);
  refuseContainer(input);
  if (isBinary(input.head)) throw new InputError(`${input.name}: this is not a text file; check the path.`);
  const bytes = await firstBytes(textChunks(input), MOST_BYTES + 1);
  if (bytes.length > MOST_BYTES) {
    throw new InputError(`${input.name}: it is over the limit of ${formatBytes(MOST_BYTES)}; give a smaller file.`);
  }
  return decode(bytes).replace(/\r\n?/g, '\n');
}
