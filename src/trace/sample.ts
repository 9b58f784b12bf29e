// The start of a text file, from which its format and columns are judged.
import { LF } from './bytes/ascii.ts';
import { firstBytes } from './bytes/chunks.ts';
import { decode, textChunks } from './bytes/encoding.ts';
import { HEAD_BYTES, type Input } from './bytes/input.ts';
import { LONGEST_LINE, refuseLongLine } from './bytes/lines.ts';
import { mostly } from './fields/names.ts';

const SAMPLE_LINES = 200;
/** Patterns see only this much of a line, which bounds their time. */
const SAMPLE_LINE_LENGTH = 4096;
/** A log with this share of its lines in a format is in it. If the rest are bad, the message then says so. */
const TELLING_SHARE = 0.3;

export interface TextSample {
  /** The whole file. */
  readonly input: Input;
  /** Its first lines, up to a line feed, as bytes and as text. */
  readonly head: Buffer;
  readonly text: string;
  /** The first of those, trimmed, without comments and empty lines. */
  readonly lines: readonly string[];
}

/** The whole lines at the start of the text: those in `HEAD_BYTES`, or more where lines are very long. */
async function readHead(input: Input, length = HEAD_BYTES): Promise<Buffer> {
  const start = await firstBytes(textChunks(input), length);
  if (start.length < length) return Buffer.concat([start, Buffer.of(LF)]);
  const whole = start.lastIndexOf(LF) + 1;
  if (whole > length / 2) return start.subarray(0, whole);
  if (length <= LONGEST_LINE) return readHead(input, LONGEST_LINE * 2);
  return refuseLongLine(input.name, start.filter((byte) => byte === LF).length + 1);
}

export async function sampleText(input: Input): Promise<TextSample> {
  const head = await readHead(input);
  const text = decode(head);
  const lines = text
    .split('\n')
    .map((line) => line.trim().slice(0, SAMPLE_LINE_LENGTH))
    .filter((line) => line !== '' && line[0] !== '#')
    .slice(0, SAMPLE_LINES);
  return { input, head, text, lines };
}

/** Whether enough of the lines match to tell the format. */
export function linesMatch({ lines }: TextSample, pattern: RegExp): boolean {
  return mostly(lines, (line) => pattern.test(line), TELLING_SHARE);
}
