import { InputError } from '../../../base/errors.ts';
import { parseDuration, parsePositive, parseRatio } from '../../../base/quantities.ts';
import { quote } from '../../../base/text.ts';

export interface ListedLink {
  readonly from: string;
  readonly to: string;
  readonly cost?: number;
  readonly delay?: number;
  readonly loss?: number;
}

/** A topology as its file lists it. */
export interface Listing {
  /** Undefined where the links alone name the nodes. */
  readonly nodes: readonly { readonly id: string; readonly label?: string }[] | undefined;
  readonly links: readonly ListedLink[];
  /** The format has no costs, and packets take the fastest path. */
  readonly routesByDelay?: boolean;
  readonly warnings: readonly string[];
}

export interface Line {
  /** For messages. */
  readonly place: string;
  readonly text: string;
  /** The tabs before the text, which may stand for empty fields. */
  readonly indent: string;
}

/** The lines that are neither empty nor comments, less any comment at their end. */
export function filledLines(text: string): Line[] {
  return text
    .split('\n')
    .map((line, index) => ({
      place: `line ${index + 1}`,
      text: line.replace(/\s#.*/, '').trim(),
      indent: /^\t*/.exec(line)?.[0] ?? '',
    }))
    .filter((line) => !/^(?:"?(?:#|%|\/\/|```)|[\s,;"]*$)/.test(line.text));
}

function withPoint(value: string, place: string): string {
  if (!/^[1-9]\d{0,2},\d{3}(?!\d)/.test(value)) return value.replace(/^(\d+),(?=\d)/, '$1.');
  throw new InputError(`${place}: the comma in ${quote(value)} may mark decimals or thousands; write it without one.`);
}

export function parseCost(value: string, place: string): number {
  return parsePositive(withPoint(value, place), `${place}, cost`);
}

/** `unit` is the column's, for a bare number. */
export function parseDelay(value: string, place: string, unit = ''): number {
  const typed = withPoint(value, place);
  if (!/\d\.?$/.test(typed) || Number(typed) === 0) return parseDuration(typed, `${place}, delay`);
  if (unit) return parseDuration(typed + unit, `${place}, delay`);
  throw new InputError(`${place}: the delay ${quote(value)} has no unit; write 5ms, or name its column delay_ms.`);
}

/** `unit` is `%` where a bare number is a percentage. */
export function parseLoss(value: string, place: string, unit = ''): number {
  return parseRatio(withPoint(value, place) + (value.endsWith('%') ? '' : unit), `${place}, loss`);
}

/** Graph formats have no agreed name or unit for these, so they are not read. */
export function unreadAttributes(names: Iterable<string>): string[] {
  const unread = [...new Set(names)].filter((name) => /^(?:delay|latency|weight|cost|metric|loss)$/i.test(name));
  return unread.map((name) => `its links' ${name} is not read; an edge list can give costs, delays and losses.`);
}

export function required(value: string | undefined, name: string, place: string): string {
  if (value === undefined) throw new InputError(`${place} has no ${name}; give it one.`);
  return value;
}
