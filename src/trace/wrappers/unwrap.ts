// A log inside a collector's output, among the lines of other programs. Each line keeps its number.
import { listed, quote } from '../../base/text.ts';
import type { Chunks } from '../bytes/chunks.ts';
import { decode, textChunks } from '../bytes/encoding.ts';
import { derivedInput, type Input } from '../bytes/input.ts';
import { feedLines, type LineReader, LONGEST_LINE } from '../bytes/lines.ts';
import { mostly } from '../fields/names.ts';
import { sampleText, type TextSample } from '../sample.ts';
import { type Envelope, envelopeOf, type Message } from './envelopes.ts';

const MOST_LAYERS = 3;
const LONGEST_JUDGED_LINE = 2 ** 15;
const REQUEST = /\b(GET|HEAD|POST|PUT|PATCH|DELETE|PURGE|OPTIONS)\b|\d\.\d{6} \[\d+ \S+\] \\?"|\bgid=\d+ type=/;
/** Lines that are surely a web log's, and lines that are surely some other log's. */
const WEB_LINE = /HTTP\/\d|^\{.*"(GET|HEAD)"|\bmethod=(GET|HEAD)/;
const OTHER_LOG =
  /^\/?[\w./-]+\.sh: |\[(\w+:)?(debug|info|notice|warn|warning|error|crit)\]|\b(DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|LOG)\b|"(level|severity)": ?"|\blevel=/;
/** nginx's error log quotes the request that it is about, which the access log has too. */
const NGINX_ERROR = /\d{4}\/\d\d\/\d\d [\d:]{8} \[\w+\] \d+#\d+: /;
const OTHER_SHARE = 0.05;
const HEADER = /^[a-z"@][\w"@ .()-]*([,;\t][a-z"@][\w"@ .()-]*)+$/i;
// biome-ignore lint/suspicious/noControlCharactersInRegex: Compose colours its prefixes.
const COLOURS = /\x1b\[[\d;]*[mK]/g;

// These run on every line, where a search for one character spares most of a pattern's time.
const isNginxError = (text: string): boolean => text.includes('#') && NGINX_ERROR.test(text);
const isRequest = (text: string): boolean => REQUEST.test(text) && !isNginxError(text);
const isJson = (text: string): boolean => text[0] === '{';
const plain = (line: string): string => (line.includes('\x1b') ? line.replace(COLOURS, '') : line).trim();

export interface Unwrapped {
  readonly sample: TextSample;
  /** The envelopes' names, the outermost first. */
  readonly wrappers: readonly string[];
  readonly warnings: readonly string[];
  /** The lines of other programs that the latest reading has left out. */
  leftOut(): number;
}

function opened(line: string, layers: readonly Envelope[]): Message {
  let message: Message = { text: plain(line) };
  for (const { open } of layers) {
    const inner = open(message.text);
    if (!inner) continue;
    const { time = message.time, source = message.source, isPartial } = inner;
    message = { text: isPartial ? inner.text : plain(inner.text), time, source, isPartial };
    if (isPartial) break;
  }
  return message;
}

/** Where a line's fields have names, the collector's time joins them, for a line that has none of its own. */
function withTime({ text, time }: Message): string {
  if (time === undefined) return text;
  if (/^\{\s*"/.test(text)) return `{"logged_at":${JSON.stringify(time)},${text.slice(1)}`;
  return /^[\w.@-]+=/.test(text) ? `${text} logged_at=${JSON.stringify(time)}` : text;
}

class Unwrapper implements LineReader {
  line = 1;
  leftOut = 0;
  readonly output: string[] = [];
  private partial = '';
  private readonly layers: readonly Envelope[];
  private readonly wanted: (text: string) => boolean;

  constructor(layers: readonly Envelope[], wanted: (text: string) => boolean) {
    this.layers = layers;
    this.wanted = wanted;
  }

  read(bytes: Buffer, limit: number): number {
    for (const line of decode(bytes.subarray(0, limit)).split('\n').slice(0, -1)) {
      this.output.push(this.unwrap(line));
      this.line++;
    }
    return limit;
  }

  private unwrap(line: string): string {
    const message = opened(line, this.layers);
    message.text = this.partial + message.text;
    this.partial = message.isPartial && message.text.length < LONGEST_LINE ? message.text : '';
    const { text, isPartial } = message;
    if (isPartial || text === '') return '';
    if (this.wanted(text) || text[0] === '#' || (this.line === 1 && HEADER.test(text)))
      return text.includes('\n') ? withTime(message).replaceAll('\n', ' ') : withTime(message);
    this.leftOut++;
    return '';
  }
}

async function* unwrapped(input: Input, reader: Unwrapper): Chunks {
  const take = (): Buffer => Buffer.from([...reader.output.splice(0), ''].join('\n'));
  for await (const _ of feedLines(input.name, textChunks(input), reader)) yield take();
  yield take();
}

/** A proxy and the application behind it both log each request. */
function sourceWarnings(requests: readonly Message[]): string[] {
  const sources = [...new Set(requests.flatMap(({ source }) => source ?? []))].slice(0, 4);
  if (sources.length < 2) return [];
  return [
    `${listed(sources.map(quote), 'and')} each log requests; if they are the same ones, keep one program's lines.`,
  ];
}

/** Undefined for a file that holds one log and nothing else. */
export async function unwrap({ input, text, lines: first }: TextSample): Promise<Unwrapped | undefined> {
  // Other programs may fill the first lines, but a plain table need not be searched to its end.
  const isBare = !first.some((line) => /[ {]/.test(line));
  const lines = isBare ? [] : text.split('\n').filter((line) => line.trim() && line.length < LONGEST_JUDGED_LINE);
  const layers: Envelope[] = [];
  let messages = lines.map((line) => opened(line, layers));
  while (layers.length < MOST_LAYERS) {
    const envelope = envelopeOf(
      messages.map((message) => message.text),
      isRequest,
    );
    if (!envelope) break;
    layers.push(envelope);
    messages = lines.map((line) => opened(line, layers));
  }
  const requests = messages.filter((message) => isRequest(message.text));
  const isMixed =
    mostly(requests, (message) => WEB_LINE.test(message.text), 0.5) &&
    mostly(
      messages,
      (message) =>
        isNginxError(message.text) ||
        (!WEB_LINE.test(message.text) && !isRequest(message.text) && OTHER_LOG.test(message.text)),
      OTHER_SHARE,
    );
  if (layers.length === 0 && !isMixed) return undefined;

  const inJson = mostly(requests, (message) => isJson(message.text), 0.51);
  const wanted = (line: string): boolean => requests.length === 0 || (isJson(line) === inJson && isRequest(line));
  let reader = new Unwrapper(layers, wanted);
  const inner = await derivedInput(input, () => unwrapped(input, (reader = new Unwrapper(layers, wanted))));
  return {
    sample: await sampleText(inner),
    wrappers: layers.map(({ name }) => name),
    warnings: sourceWarnings(requests.filter((message) => wanted(message.text) && WEB_LINE.test(message.text))),
    leftOut: () => reader.leftOut,
  };
}
