import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { durationOf } from '../fields/amounts.ts';
import { mostly, rankOf, unitOf } from '../fields/names.ts';
import { decimalMarkOf, isBlank } from '../fields/numbers.ts';
import { EPOCH_FROM } from '../trace.ts';
import { readSheetFile, type SheetFile } from './sheet-file.ts';

const NAMES = `interval intervals updateinterval updateintervals gap gaps lifetime duration durations delta sample
  samples seconds value`.split(/\s+/);

const OTHER_NAMES = ['id', 'index', 'row', 'key', 'timestamp', 'ts'];

type Sample = { readonly line: number; readonly text: string };

const isFigure = (text = ''): boolean => /^[+-]?[.,]?\d/.test(text);

/** A name that only gives a unit, such as `ms`, comes after the usual ones. */
function nameRank(name: string): number {
  const rank = rankOf(name, NAMES);
  return rank < 0 && /^[a-z]+$/i.test(name) && unitOf(name) ? NAMES.length : rank;
}

function intervalColumn({ name, names, rows }: SheetFile): number {
  const columns = names.map((_, column) => column);
  const headed = columns
    .filter((column) => nameRank(names[column]) >= 0)
    .sort((a, b) => nameRank(names[a]) - nameRank(names[b]));
  const figures = columns.filter((column) => mostly(rows, ({ cells }) => isFigure(cells[column])));
  if (headed.length > 0 || figures.length === 1 || columns.length === 1) return headed[0] ?? figures[0] ?? 0;
  throw new InputError(
    `${name}: it is unclear which column holds the intervals; head it "interval", even if it is the only one.`,
  );
}

/** The samples may be one column of a table, a list on one line, or lines that a decimal comma has split. */
function samplesIn(sheet: SheetFile): { samples: Sample[]; header: string } {
  const { rows, names, headerLines, delimiter } = sheet;
  const listed = (split: (cells: readonly string[]) => readonly string[]): Sample[] =>
    rows.flatMap(({ line, cells }) => split(cells).map((text) => ({ line, text })));
  if (headerLines === 0 && names.length > 1) {
    const widths = new Set(rows.map(({ cells }) => cells.length));
    const hasUnits = delimiter === ' ' && rows.every(({ cells }) => cells.length <= 2 && !isFigure(cells[1]));
    const hasDecimals = delimiter === ',' && widths.size === 2 && widths.has(1) && widths.has(2);
    if (hasUnits || hasDecimals) return { samples: listed((cells) => [cells.join(delimiter)]), header: '' };
    if (rows.length === 1 && (names.length > 2 || delimiter !== ','))
      return { samples: listed((cells) => cells), header: '' };
  }
  const column = intervalColumn(sheet);
  const samples = listed((cells) => [cells[column] ?? '']);
  if (headerLines > 0) return { samples, header: names[column] };
  // Words above the first number are a title, or a header of an unusual name.
  const first = Math.max(
    0,
    samples.findIndex(({ text }) => isFigure(text)),
  );
  return { samples: samples.slice(first), header: samples[first - 1]?.text ?? '' };
}

/** The intervals in an `--updates file:PATH` file: seconds, ascending, with a mean above 0. */
export async function readSamples(path: string): Promise<Float64Array> {
  const sheet = await readSheetFile(path.trim(), named('updates'), (name) => nameRank(name) >= 0);
  const { samples, header } = sheet.rows.length > 0 ? samplesIn(sheet) : { samples: [], header: '' };
  const given = samples.filter(({ text }) => !isBlank(text));
  const mark = decimalMarkOf(
    given.map(({ text }) => text),
    sheet.delimiter,
    sheet.name,
  );
  const unit = unitOf(header) ?? 's';
  const intervals = Float64Array.from(given, (sample) => {
    const seconds = durationOf(sample.text, mark, unit);
    if (seconds !== undefined) return seconds;
    throw new InputError(
      `${sheet.at(sample)}: ${quote(sample.text)} is not an interval; give seconds, or a duration such as 5m.`,
    );
  }).sort();
  if (intervals[0] > EPOCH_FROM || rankOf(header, OTHER_NAMES) >= 0) {
    throw new InputError(
      `${sheet.name}: it seems to hold ids or times, not intervals; give the seconds between updates.`,
    );
  }
  if (intervals.at(-1)) return intervals;
  throw new InputError(
    `${sheet.name}: it has no interval above 0; give the seconds between updates, one on each line.`,
  );
}
