// Finds the delimiter and the header of a file such as a spreadsheet saves.
import { decode } from '../bytes/encoding.ts';
import { HEAD_BYTES } from '../bytes/input.ts';
import { mostly } from '../fields/names.ts';
import { isNumber } from '../fields/numbers.ts';
import { DelimitedSplitter } from './delimited.ts';
import { type SampleRow, sampleRows } from './table.ts';

/** A comma comes after a semicolon, as it may be a decimal mark. */
export const DELIMITERS = ['\t', ';', ',', '|', ' '];
/** The delimiter of a file with one column. */
export const ONE_COLUMN = '\n';
const SAMPLE_ROWS = 100;
const MOST_TITLE_ROWS = 20;

export interface Sheet {
  readonly delimiter: string;
  /** All empty if there is no header. */
  readonly names: readonly string[];
  /** The lines up to the header. */
  readonly headerLines: number;
}

interface Candidate extends Sheet {
  /** How many of its names are usual ones. */
  readonly known: number;
  /** Whether nearly all rows have one width. */
  readonly regular: boolean;
}

const filled = ({ cells }: SampleRow): number => cells.filter(Boolean).length;

function usualWidth(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** The last comment before the first row, in case it is a header. */
function commentedHeader(head: Buffer, first: SampleRow | undefined, delimiter: string): SampleRow[] {
  if (!first || first.line === 1) return [];
  const lines = decode(head.subarray(0, HEAD_BYTES)).split('\n', first.line - 1);
  const index = lines.findLastIndex((line) => line.startsWith('#'));
  if (index < 0) return [];
  const text = Buffer.from(`${lines[index].replace(/^#+/, '')}\n`);
  const rows = sampleRows({ createSplitter: () => new DelimitedSplitter(delimiter) }, text, 1);
  return rows
    .filter(({ cells }) => cells.length === first.cells.length)
    .map(({ cells }) => ({ line: index + 1, cells }));
}

/** A header of unusual names shows in words that stand over numbers or times. */
function standsOverNumbers([first, ...rest]: readonly SampleRow[]): boolean {
  const isFigure = (cell = ''): boolean => /^[\d+.-]/.test(cell);
  const over = (column: number): boolean => mostly(rest, ({ cells }) => isFigure(cells[column]), 0.95);
  return !first.cells.some(isFigure) && first.cells.some((_, column) => over(column));
}

function candidate(head: Buffer, delimiter: string, isUsual: (name: string) => boolean): Candidate {
  const split = sampleRows({ createSplitter: () => new DelimitedSplitter(delimiter) }, head, SAMPLE_ROWS);
  // Spaces at the end of a line make no cell.
  const rows = delimiter === ' ' ? split.map(({ line, cells }) => ({ line, cells: cells.filter(Boolean) })) : split;
  const width = usualWidth(rows);
  const regular = mostly(rows, ({ cells }) => cells.length === width, 0.6) && (width > 1 || delimiter === ONE_COLUMN);
  let best: Candidate = { delimiter, names: Array(width).fill(''), headerLines: 0, known: 0, regular };
  if (width < 2 && delimiter !== ONE_COLUMN) return best;
  // A word that comes again further down its column is a value, unless the whole header does.
  const isValue = ({ cells }: SampleRow, column: number): boolean =>
    rows.some((other) => other.cells[column] === cells[column] && other.cells.join() !== cells.join());
  const top = rows.slice(0, MOST_TITLE_ROWS);
  for (const [index, row] of [...top, ...commentedHeader(head, rows[0], delimiter)].entries()) {
    const known =
      row.cells.some(isNumber) || row.cells.length < width
        ? 0
        : row.cells.filter((name, column) => isUsual(name) && !isValue(row, column)).length;
    const isTitle = (above: SampleRow): boolean =>
      filled(above) < filled(row) || (width === 1 && / /.test(above.cells[0]));
    const leads = known > 1 || index >= top.length || top.slice(0, index).every(isTitle);
    if (known > best.known && leads) best = { ...best, names: row.cells, headerLines: row.line, known };
  }
  const body = rows.slice(
    Math.max(
      0,
      rows.findIndex((row) => filled(row) > width / 2),
    ),
  );
  if (best.known > 0 || width < 2 || !standsOverNumbers(body)) return best;
  return { ...best, names: body[0].cells, headerLines: body[0].line };
}

/** `head` ends in a line feed. `isUsual` knows the names that a header is likely to have. */
export function findSheet(head: Buffer, isUsual: (name: string) => boolean, delimiters = DELIMITERS): Sheet {
  const candidates = [...delimiters.filter((delimiter) => head.includes(delimiter)), ONE_COLUMN].map((delimiter) =>
    candidate(head, delimiter, isUsual),
  );
  const named = candidates.reduce((best, next) => (next.known > best.known ? next : best));
  return named.known > 0 ? named : (candidates.find(({ regular }) => regular) ?? candidates[candidates.length - 1]);
}
