// How the values of a watched column are written as text.
import type { Spelling } from '../../cache/coherence/bus.ts';

const TEXT = '\\P{Cs}*';
const INTEGER = { printed: '(?:0|-?[1-9]\\d*)', accepted: '\\s*[+-]?\\d+\\s*' };
const ANY_TEXT = { printed: TEXT, accepted: TEXT };

/** The types whose text is the same in every session, with patterns for that text and for its usual variants. */
export const SPELLINGS: Readonly<Record<string, Record<keyof Spelling, string>>> = {
  int2: INTEGER,
  int4: INTEGER,
  int8: INTEGER,
  numeric: { ...INTEGER, accepted: '\\s*[+-]?\\d+(?:\\.0*)?\\s*' },
  text: ANY_TEXT,
  varchar: ANY_TEXT,
  enum: ANY_TEXT,
  bpchar: { printed: `${TEXT}(?<! )`, accepted: TEXT },
  uuid: { printed: '[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12}', accepted: '\\{?(?:[\\da-f]{4}-?){8}\\}?' },
  bool: { printed: '(?:true|false)', accepted: '(?:t|f|true|false)' },
  date: { printed: '\\d{4}-\\d\\d-\\d\\d', accepted: '\\d{4}-\\d\\d?-\\d\\d?(?:[T ].*)?' },
};

/** For a key that is made of columns of these types. */
export function spellingOf(types: readonly string[]): Spelling {
  const whole = (form: keyof Spelling): string => `^${types.map((type) => SPELLINGS[type][form]).join(':')}$`;
  return { printed: new RegExp(whole('printed'), 'u'), accepted: new RegExp(whole('accepted'), 'iu') };
}
