// A small table that an option names, in which every row must be right.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { printable } from '../../base/text.ts';
import { DelimitedSplitter } from '../tables/delimited.ts';
import { findSheet, type Sheet } from '../tables/sheet.ts';
import { CellVisitor, type SampleRow } from '../tables/table.ts';
import { readTextFile } from './text-file.ts';

export interface SheetFile extends Sheet {
  /** The option and the path, to begin a message with. */
  readonly name: string;
  readonly rows: readonly SampleRow[];
  /** The same, and a row's line. */
  at(row: Pick<SampleRow, 'line'>): string;
}

/** `isUsual` knows the names that its header is likely to have. */
export async function readSheetFile(
  path: string,
  option: string,
  isUsual: (name: string) => boolean,
): Promise<SheetFile> {
  const bytes = Buffer.from(`${await readTextFile(path, option)}\n`);
  const name = `${option}: ${printable(path)}`;
  const at: SheetFile['at'] = ({ line }) => `${name}, line ${formatCount(line)}`;
  const sheet = findSheet(bytes, isUsual);
  const { delimiter, names, headerLines } = sheet;
  const rows: SampleRow[] = [];
  const createSplitter = (): DelimitedSplitter =>
    new DelimitedSplitter(delimiter, headerLines ? names.length : undefined);
  const visitor = new CellVisitor({ headerLines, createSplitter }, (cells, _, line) => {
    if (cells.problem)
      throw new InputError(`${at({ line })} ${cells.problem}; quote any value that holds a delimiter.`);
    const texts = cells.texts(bytes).map((text) => text.trim());
    if (texts.some(Boolean) && texts.join() !== names.join()) rows.push({ line, cells: texts });
    return false;
  });
  visitor.read(bytes, bytes.length, true);
  const last = rows.at(-1);
  if (last && /^(grand )?(totals?|sum|average|mean):?$/i.test(last.cells[0])) {
    throw new InputError(`${at(last)} seems to sum up the others; remove it, or rename it.`);
  }
  return { ...sheet, name, rows, at };
}
