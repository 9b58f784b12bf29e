import { NAMES, plainName, rankOf } from '../fields/names.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { findSheet, type Sheet } from './sheet.ts';

/** These roles' names are everyday words, so they are no sign of a header. */
const { user, client, agent, originTime, ...TELLING_NAMES } = NAMES;
const USUAL_NAMES = Object.values(TELLING_NAMES).flat();

const found = new WeakMap<TextSample, Sheet>();

/** A trace's header, and which of these delimiters it has. */
export function findTraceSheet({ head }: TextSample, { columns }: ReadOptions, delimiters?: string[]): Sheet {
  const given = [...columns.values()].map(plainName);
  return findSheet(head, (name) => rankOf(name, USUAL_NAMES) >= 0 || given.includes(plainName(name)), delimiters);
}

/** The same, of any delimiter. Several formats ask in turn, so it is found once. */
export function sheetOf(sample: TextSample, options: ReadOptions): Sheet {
  const sheet = found.get(sample) ?? findTraceSheet(sample, options);
  found.set(sample, sheet);
  return sheet;
}
