// JSON that is not one object a line: an array, objects spread over lines, or an export with its records inside.
import { BACKSLASH, CLOSE_BRACE, CLOSE_BRACKET, LF, OPEN_BRACE, OPEN_BRACKET, QUOTE, SPACE } from '../bytes/ascii.ts';
import type { Chunks } from '../bytes/chunks.ts';
import { textChunks } from '../bytes/encoding.ts';
import { derivedInput } from '../bytes/input.ts';
import { sampleText, type TextSample } from '../sample.ts';

const ARRAY = /^\s*\[\s*\{\s*"/;
const SPREAD_OBJECT = /^\s*\{[ \t\r]*\n\s*"/;
/** Where Azure, Elasticsearch, CloudWatch and others put the records. */
const HOLDER =
  /^\s*\{[^[]{0,2000}?"(records|hits|events|logEvents|entries|data|rows|results?|value|logs|items)"\s*:\s*\[\s*\{/i;

/** Each record on a line of its own. A record is an outermost object, or with `inArrays` one that an array holds. */
async function* oneALine(chunks: Chunks, inArrays: boolean): Chunks {
  let [arrays, depth, inString, escaped] = [0, 0, false, false];
  for await (const chunk of chunks) {
    const lines = Buffer.allocUnsafe(chunk.length * 2);
    let length = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (inString) {
        inString = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
      } else if (byte <= SPACE) continue;
      else if (byte === QUOTE) inString = true;
      else if (byte === OPEN_BRACE && (depth > 0 || arrays > 0 || !inArrays)) depth++;
      else if (depth === 0) arrays += Number(byte === OPEN_BRACKET) - Number(byte === CLOSE_BRACKET);
      else if (byte === CLOSE_BRACE && --depth === 0) {
        lines[length++] = byte;
        lines[length++] = LF;
      }
      if (depth > 0) lines[length++] = byte;
    }
    yield lines.subarray(0, length);
  }
}

/** The sample itself, unless it is such JSON. */
export async function asJsonLines(sample: TextSample): Promise<TextSample> {
  const { input, text } = sample;
  const inArrays =
    ARRAY.test(text) || (HOLDER.test(text) && !/"(url|uri|path|key)"\s*:/i.test(HOLDER.exec(text)?.[0] ?? ''));
  if (!inArrays && !SPREAD_OBJECT.test(text)) return sample;
  return sampleText(await derivedInput(input, () => oneALine(textChunks(input), inArrays)));
}
