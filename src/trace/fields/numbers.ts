// Numbers as spreadsheets in different countries write them.
import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';

export type DecimalMark = '.' | ',';

const DIGITS = /^[+-]?(\d{1,3}(?:[ '’\u00a0\u202f_]\d{3})+(?:[.,]\d*)?|[\d.,]*\d[.,]?)(?=[^\d.,]|$)/;
const GROUPED = { '.': /^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/, ',': /^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/ };
const OTHER_MARK = { '.': ',', ',': '.' } as const;

export function isBlank(text: string): boolean {
  return /^(|-|null|none|n\/a|na|nan)$/i.test(text);
}

/** The text with the number at its start in plain digits and a point: `1.234,5 ms` gives `1234.5 ms`. */
export function plainDigits(text: string, mark: DecimalMark): string {
  return text.replace(DIGITS, (whole, digits: string) => {
    const grouping = OTHER_MARK[mark];
    const ungrouped = GROUPED[grouping].test(digits) ? digits.replaceAll(grouping, '') : digits;
    return `${whole[0] === '-' ? '-' : ''}${ungrouped.replace(/[^\d.,]/g, '').replace(mark, '.')}`;
  });
}

/** NaN unless the whole text is a number. */
export function numberOf(text: string, mark: DecimalMark): number {
  const plain = plainDigits(text, mark);
  return /^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
}

export function isNumber(text: string): boolean {
  return Number.isFinite(numberOf(text, '.')) || Number.isFinite(numberOf(text, ','));
}

function markShownBy(digits: string): DecimalMark | undefined {
  const marks = digits.replace(/[^.,]/g, '');
  const last = marks.at(-1) as DecimalMark | undefined;
  if (!last) return undefined;
  if (!GROUPED[last].test(digits)) return last;
  return marks.length > 1 ? OTHER_MARK[last] : undefined;
}

/**
 * The decimal mark of a column. Values such as 1,234 fit either, so where no other value tells, semicolons between
 * fields stand for decimal commas. `where` names the column for the message.
 */
export function decimalMarkOf(values: readonly string[], delimiter: string | undefined, where: string): DecimalMark {
  // Only a comma, or a second point, can speak for decimal commas.
  if (!values.some((value) => value.includes(',') || value.indexOf('.') !== value.lastIndexOf('.'))) return '.';
  const numbers = values.map((value) => DIGITS.exec(value)?.[1] ?? '');
  const shown = numbers.map(markShownBy).filter((mark) => mark !== undefined);
  if (shown.length > 0) return shown.filter((mark) => mark === ',').length * 2 > shown.length ? ',' : '.';
  const unclear = numbers.find((digits) => digits.includes(','));
  if (unclear === undefined) return '.';
  if (delimiter === ';') return ',';
  if (delimiter === ',') return '.';
  throw new InputError(
    `${where}: the comma in ${quote(unclear)} may mark thousands or decimals; write a decimal point, or no mark.`,
  );
}

/** Bytes and counts are whole, so in them a mark before three last digits always groups thousands. */
export function wholeMarkOf(text: string): DecimalMark {
  if (/^[\d.]+$/.test(text) && GROUPED['.'].test(text)) return ',';
  return markShownBy(DIGITS.exec(text)?.[1] ?? '') ?? '.';
}
