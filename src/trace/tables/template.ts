// Lines that a server writes from a template, given here in nginx's notation: `$remote_addr [$time_local] "$request"`.
import {
  BACKSLASH,
  COLON,
  COMMA,
  closingQuote,
  find,
  hasAt,
  isDigit,
  LF,
  QUOTE,
  SLASH,
  SPACE,
} from '../bytes/ascii.ts';
import type { Cells, Splitter, SplitterRecipe } from './table.ts';

export interface TemplateField {
  readonly name: string;
  /** The text that follows it. Only the last field, or one that a path follows, may have none. */
  readonly after: string;
  /** How many spaces its value always holds, as a date may. */
  readonly spaces: number;
}

export interface Template {
  readonly lead: string;
  readonly fields: readonly TemplateField[];
}

/** A variable, or text that stands as it is. */
export type Piece = string | { readonly name: string; readonly spaces?: number };

const PATHS = ['request_uri', 'uri'];
const SPACES: Readonly<Record<string, number>> = { time_local: 1, request: 2 };

export function nginxPieces(text: string): Piece[] {
  return text
    .replace(/\$(document_)?uri\$is_args\$(args|query_string)/g, '$request_uri')
    .split(/(\$\w+|\$\{\w+\})/)
    .map((part, index) => (index % 2 === 0 ? part : { name: part.replace(/[${}]/g, '') }));
}

export function templateOf(pieces: readonly Piece[]): Template {
  let lead = '';
  const fields: { name: string; after: string; spaces: number }[] = [];
  for (const piece of pieces) {
    const last = fields.at(-1);
    if (typeof piece !== 'string') {
      // Nothing shows where one of two neighbours ends, unless the second is a path.
      if (last?.after === '' && !PATHS.includes(piece.name)) last.name += `+${piece.name}`;
      else fields.push({ name: piece.name, after: '', spaces: piece.spaces ?? SPACES[piece.name] ?? 0 });
    } else if (last) last.after += piece;
    else lead += piece;
  }
  const last = fields.at(-1);
  if (last) last.after = last.after.trimEnd();
  return { lead: lead.trimStart(), fields };
}

/** Whatever follows the last field is passed over, since vendors add fields at the end. */
export class TemplateSplitter implements Splitter {
  private readonly template: Template;
  private readonly lead: Buffer;
  private readonly afters: readonly Buffer[];
  private readonly spaces: readonly number[];
  /** By field: whether it is one of nginx's lists, such as `502, 200 : 200`. */
  private readonly lists: readonly boolean[];

  /** What ends a last field that no text follows: a space, if it can hold none. */
  private readonly lastEnd: number;

  constructor(template: Template) {
    const { lead, fields } = (this.template = template);
    this.lastEnd = /status$|bytes|host$|uri$/.test(fields.at(-1)?.name ?? '') ? SPACE : LF;
    this.lead = Buffer.from(lead);
    this.afters = fields.map(({ after }) => Buffer.from(after));
    this.spaces = fields.map(({ after, spaces }) => (after[0] === ' ' ? spaces : 0));
    this.lists = fields.map(({ name, after }) => /^upstream_|forwarded_for/.test(name) && /^( |$)/.test(after));
  }

  recipe(): SplitterRecipe {
    return { name: 'template', template: this.template };
  }

  split(bytes: Buffer, start: number, _limit: number, _last: boolean, cells: Cells): number {
    const next = bytes.indexOf(LF, start) + 1;
    let [at, end] = [start, next - 1];
    while (end > at && bytes[end - 1] <= SPACE) end--;
    while (at < end && bytes[at] <= SPACE) at++;
    cells.count = 0;
    if (at === end) return next;
    let fits = hasAt(bytes, at, this.lead);
    at += this.lead.length;
    for (let column = 0; fits && column < this.afters.length; column++) {
      const close = this.endOf(column, bytes, at, end);
      const quoted = Number(close - at > 1 && bytes[at] === QUOTE && bytes[close - 1] === QUOTE);
      cells.set(column, at + quoted, close - quoted);
      at = close + this.afters[column].length;
      fits = at <= end;
    }
    if (fits) cells.count = this.afters.length;
    else cells.problem = 'does not fit the format';
    return next;
  }

  private endOf(column: number, bytes: Buffer, start: number, end: number): number {
    const after = this.afters[column];
    if (after.length === 0) return find(bytes, column === this.afters.length - 1 ? this.lastEnd : SLASH, start, end);
    const first = after[0];
    let at = start;
    if (first === SPACE && bytes[at] === QUOTE) at = closingQuote(bytes, at + 1, end);
    else if (bytes[at + 1] !== SPACE)
      for (let space = 0; space < this.spaces[column]; space++) at = find(bytes, SPACE, at, end) + 1;
    for (; at < end; at++) {
      const byte = bytes[at];
      if (byte === BACKSLASH && first === QUOTE) at++;
      else if (byte === first && hasAt(bytes, at, after) && !(this.lists[column] && continuesList(bytes, at)))
        return at;
    }
    return end;
  }
}

function continuesList(bytes: Buffer, space: number): boolean {
  const before = bytes[space - 1];
  if (before === COMMA || (before === COLON && bytes[space - 2] === SPACE)) return true;
  return bytes[space + 1] === COLON && bytes[space + 2] === SPACE && (isDigit(before) || isDigit(bytes[space + 3]));
}
