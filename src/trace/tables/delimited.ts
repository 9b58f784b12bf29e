import { CR, find, LF, QUOTE, SPACE, TAB } from '../bytes/ascii.ts';
import { UNFINISHED } from '../bytes/lines.ts';
import { type Cells, MOST_CELLS, type Splitter, type SplitterRecipe } from './table.ts';

/** A quote left open must not swallow the file, so a quoted cell may hold only this many line ends. */
const MOST_INNER_LINES = 100;
const UNCLOSED = -2;

/** Cells between delimiters, trimmed, and quoted as in RFC 4180. Spaces as the delimiter may come in runs. */
export class DelimitedSplitter implements Splitter {
  private readonly delimiter: number;
  /** The most cells that a record may fill. */
  protected width: number;
  /** The cells of this record that hold doubled quotes. */
  private readonly escaped: number[] = [];

  /** With a line feed as the delimiter, each line is one cell. */
  constructor(delimiter: string, width = MOST_CELLS) {
    this.delimiter = delimiter.charCodeAt(0);
    this.width = width;
  }

  recipe(): SplitterRecipe | undefined {
    return { name: 'delimited', delimiter: this.delimiter, width: this.width };
  }

  split(bytes: Buffer, start: number, limit: number, last: boolean, cells: Cells): number {
    const { delimiter, escaped } = this;
    const { starts, ends } = cells;
    const padding = delimiter === TAB ? SPACE : TAB;
    if (escaped.length > 0) escaped.length = 0;
    let count = 0;
    let at = start;
    do {
      if (count === MOST_CELLS) return this.refuse(bytes, start, limit, cells, 'has too many fields');
      let byte = bytes[at];
      while (byte === SPACE || byte === padding) byte = bytes[++at];
      const after = byte === QUOTE ? this.quoted(bytes, at, limit, last, cells, count) : at;
      if (after === UNFINISHED) return after;
      if (after === UNCLOSED) return this.refuse(bytes, start, limit, cells, 'has a quote that is not closed');
      if (after === at) {
        starts[count] = at;
        while (byte !== delimiter && byte !== LF) byte = bytes[++at];
        let end = at;
        while (end > after && bytes[end - 1] <= SPACE) end--;
        ends[count] = end;
      } else at = after;
      count++;
    } while (bytes[at++] !== LF);

    for (let index = 0; index < escaped.length; index++) undouble(bytes, cells, escaped[index]);
    while (count > this.width && starts[count - 1] === ends[count - 1]) count--;
    cells.count = count;
    if (count > this.width) this.overflow(cells);
    return at;
  }

  protected overflow(cells: Cells): void {
    cells.problem = `has ${cells.count} fields, not ${this.width}`;
  }

  /** Returns the position of the delimiter after a quoted cell, or `open` if the quote is just part of the text. */
  private quoted(bytes: Buffer, open: number, limit: number, last: boolean, cells: Cells, column: number): number {
    let lines = 0;
    let doubled = false;
    let close = open + 1;
    for (; close < limit && (bytes[close] !== QUOTE || bytes[close + 1] === QUOTE); close++) {
      if (bytes[close] === LF && ++lines > MOST_INNER_LINES) return UNCLOSED;
      if (bytes[close] !== QUOTE) continue;
      doubled = true;
      close++;
    }
    if (close >= limit) return last ? UNCLOSED : UNFINISHED;
    let after = close + 1;
    while (bytes[after] !== this.delimiter && (bytes[after] === SPACE || bytes[after] === CR)) after++;
    if (bytes[after] !== this.delimiter && bytes[after] !== LF) return lines > 0 ? UNCLOSED : open;
    cells.set(column, open + 1, close);
    cells.innerLines += lines;
    if (doubled) this.escaped.push(column);
    return after;
  }

  private refuse(bytes: Buffer, start: number, limit: number, cells: Cells, problem: string): number {
    cells.count = 0;
    cells.innerLines = 0;
    cells.problem = problem;
    return find(bytes, LF, start, limit) + 1;
  }
}

function undouble(bytes: Buffer, { starts, ends }: Cells, column: number): void {
  let to = starts[column];
  for (let from = to; from < ends[column]; from += bytes[from] === QUOTE ? 2 : 1) bytes[to++] = bytes[from];
  ends[column] = to;
}

/** For a format that may list its columns anew in the middle of a file. Cells keep their first places. */
export class RenamingSplitter extends DelimitedSplitter {
  arrangement = 0;
  private readonly names: readonly string[];
  /** For each of those, where it now is, or -1. */
  private places: number[] | undefined;
  private readonly moved = new Int32Array(MOST_CELLS * 2);

  constructor(delimiter: string, names: readonly string[]) {
    super(delimiter, names.length);
    this.names = names;
  }

  protected rename(names: readonly string[]): void {
    const places = this.names.map((name) => names.indexOf(name));
    const keepsPlaces = places.every((place, column) => place === (column < names.length ? column : -1));
    this.arrangement = keepsPlaces ? names.length : -1;
    this.width = names.length;
    this.places = places.every((place, column) => place === column) ? undefined : places;
  }

  override split(bytes: Buffer, start: number, limit: number, last: boolean, cells: Cells): number {
    const next = super.split(bytes, start, limit, last, cells);
    const { places, moved } = this;
    if (places === undefined || next === UNFINISHED || cells.count === 0) return next;
    for (let column = 0; column < places.length; column++) {
      const present = places[column] >= 0 && places[column] < cells.count;
      moved[column * 2] = present ? cells.starts[places[column]] : 0;
      moved[column * 2 + 1] = present ? cells.ends[places[column]] : 0;
    }
    for (let column = 0; column < places.length; column++) cells.set(column, moved[column * 2], moved[column * 2 + 1]);
    cells.count = places.length;
    return next;
  }
}
