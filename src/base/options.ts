// Every public function declares its options in one table, from which their checks, types and flags all follow.
import { InputError } from './errors.ts';
import { parseChoice, parseCount, parseList, type Quantity } from './quantities.ts';
import { flagOf, forProgram, named, spelt } from './spelling.ts';
import { listed, quote } from './text.ts';

/** Checks what a caller gave, and returns what inner code uses. `name` is the option's, for an error's message. */
export type Parser<Given, Parsed> = (value: Given, name: string) => Parsed;

export interface Option {
  readonly parse: Parser<never, unknown>;
  /** As a caller would write it. */
  readonly default?: unknown;
  readonly required?: true;
  /** The flag's line in `--help`. An option with none has no flag. */
  readonly help?: string;
  /** What the flag's value is called there. A flag with none is a switch. */
  readonly value?: string;
  readonly short?: string;
  /** What giving the flag again does: it adds to a list with commas, or to an array. Otherwise the last one wins. */
  readonly repeat?: 'commas' | 'array';
  readonly heading?: string;
}

/** A table that joins others is given the type `typeof A & typeof B`, which keeps their comments in users' editors. */
export type OptionTable = Readonly<Record<string, Option>>;

type GivenValue<Declared extends Option> = Parameters<Declared['parse']>[0];
type IsRequired = { readonly required: true };

/** The options as a caller writes them. */
export type Given<Table extends OptionTable> = {
  readonly [Name in keyof Table as Table[Name] extends IsRequired ? never : Name]?: GivenValue<Table[Name]>;
} & {
  readonly [Name in keyof Table as Table[Name] extends IsRequired ? Name : never]: GivenValue<Table[Name]>;
};

/** The options as inner code gets them. One that was left out is its default, or else undefined. */
export type Parsed<Table extends OptionTable> = {
  readonly [Name in keyof Table]:
    | ReturnType<Table[Name]['parse']>
    | (Table[Name] extends IsRequired | { readonly default: unknown } ? never : undefined);
} & {
  /** What the caller wrote, which tells a choice from a default, and can be sent to another process. */
  readonly given: { readonly [Name in keyof Table]?: GivenValue<Table[Name]> };
};

function refuseUnknown(owner: string, option: string, known: readonly string[]): never {
  const letters = (word: string): string => word.replace(/[^a-z]/gi, '').toLowerCase();
  const sharing = (length: number): string[] =>
    known.filter((name) => letters(name).slice(0, length) === letters(option).slice(0, length));
  const nearest = [4, 3].map(sharing).find((names) => names.length > 0) ?? known;
  throw new InputError(`${owner} has no option ${quote(option)}; use ${listed(nearest, 'or')}.`);
}

/**
 * Checks the options that a caller passed to the function `owner`. An unknown one is refused, since it would otherwise
 * silently do nothing, unless it is among those `ignored`. Undefined and null both mean that an option is left out.
 */
export function parseOptions<Table extends OptionTable>(
  owner: string,
  table: Table,
  options: unknown,
  ignored: readonly string[] = [],
): Parsed<Table> {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    const names = Object.keys(table);
    const example = names.find((name) => table[name].required) ?? names[0];
    throw new InputError(`${owner} takes one object of options, as in { ${example}: … }, not ${quote(options)}.`);
  }
  const written = options as Record<string, unknown>;
  for (const name of Object.keys(written)) {
    const isKnown = Object.hasOwn(table, name) || ignored.includes(name);
    if (!isKnown && written[name] !== undefined) refuseUnknown(owner, name, Object.keys(table));
  }
  const given: Record<string, unknown> = {};
  const parsed: Record<string, unknown> = { given };
  for (const [name, option] of Object.entries(table)) {
    if (written[name] !== undefined && written[name] !== null) given[name] = written[name];
    const value = given[name] ?? option.default;
    if (value === undefined && option.required) {
      const help = option.help ? `: ${option.help}` : '';
      throw new InputError(spelt(`${forProgram(owner)} needs ${name}.`, `this command needs ${flagOf(name)}${help}.`));
    }
    parsed[name] = value === undefined ? undefined : option.parse(value as never, named(name));
  }
  return parsed as Parsed<Table>;
}

/** The same options, with their flags listed under this heading in `--help`. */
export function underHeading<Table extends OptionTable>(heading: string, table: Table): Table {
  return Object.fromEntries(Object.entries(table).map(([name, option]) => [name, { ...option, heading }])) as Table;
}

export function parseSwitch(value: boolean, name: string): boolean {
  // A JavaScript program may write 0 or 1.
  if (typeof value === 'boolean' || value === 0 || value === 1) return Boolean(value);
  throw new InputError(`${name}: ${quote(value)} is not of type boolean.`);
}

export function parseText(value: string, name: string): string {
  if (typeof value === 'string') return value;
  throw new InputError(`${name}: ${quote(value)} is not of type string.`);
}

export function parseFunction<Callback>(value: Callback, name: string): Callback {
  if (typeof value === 'function') return value;
  throw new InputError(`${name}: ${quote(value)} is not of type function.`);
}

/** Takes one value, an array, or text with commas. */
export function listOf<Item extends Quantity, Value>(
  parse: Parser<Item, Value>,
): Parser<Item | readonly Item[], Value[]> {
  return (value, name) => parseList(value, name).map((item) => parse(item as Item, name));
}

/** Takes one value or an array, where a value may itself hold a comma. */
export function oneOrMore<Item, Value>(parse: Parser<Item, Value>): Parser<Item | readonly Item[], Value[]> {
  return (value, name) => ([value].flat() as Item[]).map((item) => parse(item, name));
}

export function arrayOf<Item, Value>(parse: Parser<Item, Value>): Parser<readonly Item[], Value[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw new InputError(`${name}: ${quote(value)} is not an array.`);
    return value.map((item) => parse(item, name));
  };
}

export function countFrom(least: number, most?: number): Parser<Quantity, number> {
  return (value, name) => parseCount(value, name, least, most);
}

export function oneOf<Word extends string>(words: readonly Word[]): Parser<string, Word> {
  return (value, name) => parseChoice(value, name, words);
}
