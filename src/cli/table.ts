import { printable } from '../base/text.ts';

export interface Column<Row> {
  readonly title: string;
  /** Default: right, for numbers. */
  readonly align?: 'left';
  /** A column is left out if this is undefined in every row. */
  readonly cell: (row: Row) => string | undefined;
}

/** A table for people, a string a line. */
export function table<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string[] {
  const padded = columns.flatMap(({ title, align, cell }) => {
    const cells = rows.map(cell);
    if (cells.every((text) => text === undefined)) return [];
    const texts = [title, ...cells.map((text) => printable(text ?? '-'))];
    const width = texts.reduce((most, text) => Math.max(most, text.length), 0);
    return [texts.map((text) => (align === 'left' ? text.padEnd(width) : text.padStart(width)))];
  });
  return (padded[0] ?? []).map((_, line) =>
    padded
      .map((texts) => texts[line])
      .join('  ')
      .trimEnd(),
  );
}
