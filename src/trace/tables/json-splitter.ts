// Splits a line of JSON in place: `JSON.parse` would round 64-bit ids and nanoseconds, and is several times slower.
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  closingQuote,
  hasAt,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  skipPadding,
  spanIs,
} from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import { type Cells, NO_COLUMN, type Splitter, type SplitterRecipe } from './table.ts';

const DEEPEST = 64;
const NULL = Buffer.from('null');
const BAD = -1;

/** A place in the objects' shape. The elements of an array share their array's, and the first of them counts. */
export class JsonField {
  column = NO_COLUMN;
  readonly children: JsonField[] = [];
  readonly name: Buffer;
  readonly path: string;

  constructor(name: Buffer, path: string) {
    this.name = name;
    this.path = path;
  }
}

const UNSEEN = new JsonField(Buffer.alloc(0), '');

/** Rewrites a string's escapes in place, and returns its new end. */
function resolveEscapes(bytes: Buffer, start: number, end: number): number {
  try {
    const text = Buffer.from(JSON.parse(decode(bytes.subarray(start - 1, end + 1))));
    return text.length <= end - start ? start + text.copy(bytes, start) : end;
  } catch {
    // nginx writes \x22 unless it is told to escape for JSON. Such text is still one key.
    return end;
  }
}

/** The position after any padding, and after this byte if it is next. */
function skipOver(bytes: Buffer, start: number, byte: number): number {
  const at = skipPadding(bytes, start);
  return bytes[at] === byte ? skipPadding(bytes, at + 1) : at;
}

export class JsonSplitter implements Splitter {
  private readonly root: JsonField;
  private readonly names: string[];
  /** How many more fields it may take into the shape. */
  private room: number;
  private end = 0;

  constructor(root: JsonField, names: string[], room: number) {
    this.root = root;
    this.names = names;
    this.room = room;
  }

  recipe(): SplitterRecipe {
    return { name: 'json', root: this.root, names: this.names };
  }

  split(bytes: Buffer, start: number, _limit: number, _last: boolean, cells: Cells): number {
    const end = (this.end = bytes.indexOf(LF, start));
    // An array with one object on each line is read too.
    const open = skipOver(bytes, start, OPEN_BRACKET);
    cells.count = 0;
    if (skipOver(bytes, open, CLOSE_BRACKET) === end) return end + 1;
    for (let column = 0; column < this.names.length; column++) cells.set(column, 0, 0);
    const after = bytes[open] === OPEN_BRACE ? this.object(bytes, open, this.root, cells, 1) : BAD;
    if (after === BAD || skipOver(bytes, skipOver(bytes, after, COMMA), CLOSE_BRACKET) !== end)
      cells.problem ??= 'is not a JSON object';
    else if (cells.count === 0) cells.problem = 'has none of the fields';
    else cells.count = this.names.length;
    cells.set(NO_COLUMN, 0, 0);
    return end + 1;
  }

  /** Each of these returns the position after what it read, or `BAD`. */
  private object(bytes: Buffer, open: number, field: JsonField, cells: Cells, depth: number): number {
    let at = skipPadding(bytes, open + 1);
    if (bytes[at] === CLOSE_BRACE) return at + 1;
    for (let order = 0; bytes[at] === QUOTE; order++) {
      // Lines nearly always list their fields in one order.
      let child = order < field.children.length ? field.children[order] : UNSEEN;
      let close = at + 1 + child.name.length;
      if (child === UNSEEN || close >= this.end || bytes[close] !== QUOTE || !hasAt(bytes, at + 1, child.name)) {
        close = closingQuote(bytes, at + 1, this.end);
        if (close === this.end) return BAD;
        child = this.child(field, bytes, at + 1, close);
      }
      at = skipPadding(bytes, close + 1);
      at = bytes[at] === COLON ? this.value(bytes, skipPadding(bytes, at + 1), child, cells, depth) : BAD;
      if (at === BAD) return BAD;
      at = skipPadding(bytes, at);
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_BRACE ? at + 1 : BAD;
      at = skipPadding(bytes, at + 1);
    }
    return BAD;
  }

  private array(bytes: Buffer, open: number, field: JsonField, cells: Cells, depth: number): number {
    let at = skipPadding(bytes, open + 1);
    if (bytes[at] === CLOSE_BRACKET) return at + 1;
    for (let element = field; ; element = UNSEEN) {
      at = this.value(bytes, at, element, cells, depth);
      if (at === BAD) return BAD;
      at = skipPadding(bytes, at);
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_BRACKET ? at + 1 : BAD;
      at = skipPadding(bytes, at + 1);
    }
  }

  private value(bytes: Buffer, start: number, field: JsonField, cells: Cells, depth: number): number {
    const first = bytes[start];
    if (first === OPEN_BRACE || first === OPEN_BRACKET) {
      if (depth === DEEPEST) {
        cells.problem = `is nested deeper than the limit of ${DEEPEST}`;
        return BAD;
      }
      if (first === OPEN_BRACE) return this.object(bytes, start, field, cells, depth + 1);
      return this.array(bytes, start, field, cells, depth + 1);
    }
    if (field.column === NO_COLUMN && field !== UNSEEN && this.room > 0) field.column = this.names.push(field.path) - 1;
    cells.count = 1;
    if (first === QUOTE) return this.string(bytes, start + 1, field.column, cells);
    let at = start;
    while (bytes[at] > SPACE && bytes[at] !== COMMA && bytes[at] !== CLOSE_BRACE && bytes[at] !== CLOSE_BRACKET) at++;
    if (!spanIs(bytes, start, at, NULL)) cells.set(field.column, start, at);
    return at === start ? BAD : at;
  }

  private string(bytes: Buffer, start: number, column: number, cells: Cells): number {
    const { end } = this;
    let close = start;
    while (close < end && bytes[close] !== QUOTE && bytes[close] !== BACKSLASH) close++;
    const escaped = bytes[close] === BACKSLASH;
    if (escaped) close = closingQuote(bytes, close, end);
    if (close === end) return BAD;
    cells.set(column, start, escaped && column !== NO_COLUMN ? resolveEscapes(bytes, start, close) : close);
    return close + 1;
  }

  private child(parent: JsonField, bytes: Buffer, start: number, end: number): JsonField {
    for (const child of parent.children) if (spanIs(bytes, start, end, child.name)) return child;
    if (parent === UNSEEN || this.room === 0) return UNSEEN;
    this.room--;
    const name = Buffer.from(bytes.subarray(start, end));
    const child = new JsonField(name, parent === this.root ? decode(name) : `${parent.path}.${decode(name)}`);
    parent.children.push(child);
    return child;
  }
}
