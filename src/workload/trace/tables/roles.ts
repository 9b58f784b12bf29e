// Which column holds what: as the user says, as the format fixes, by name, or else by content.
import { InputError } from '../../../base/errors.ts';
import { listed, quote } from '../../../base/text.ts';
import { READ, UNKNOWN } from '../events/actions.ts';
import { parseCalendarTime } from '../fields/calendar.ts';
import { KEY_NAMES, mostly, NAMES, plainName, rankOf, URL_NAMES, WHOLE_URL } from '../fields/names.ts';
import { isBlank, isNumber, numberOf } from '../fields/numbers.ts';
import { operationOf, outcomeOf } from '../fields/operations.ts';
import { isCalendarTime, isEpochTime } from '../fields/time-column.ts';
import { ROLES, type Role, type Settings } from '../options.ts';
import type { Table } from './table.ts';

export interface Column {
  readonly index: number;
  readonly name: string;
  /** Its name, or else its number from 1. */
  readonly label: string;
  /** Its first values that are not blank. */
  readonly values: readonly string[];
}

export type Roles = Partial<Record<Role, Column>>;

/** Judging a column takes only this many values. */
const ENOUGH_VALUES = 200;
const COLUMNS_LISTED = 12;
/** In nested fields, these hold look-alikes: the request's own length, a proxy's status, a visitor's id. */
const ELSEWHERE = /(^|\.)(req(uest)?[._]?(headers|body)|upstream|tls|user|client|source|agent|log|trace|span)\./i;
/** Names that are as often used for something else, and so count only if the values fit. */
const DOUBTFUL = new Set(['t', 'when', 'seconds', 'action', 'event', 'type']);

export const isRequestLine = (value: string): boolean => /^[A-Z]+ (\/|\*|\w+:\/\/)/.test(value);
const isStatus = (value: string): boolean => /^([A-Z_]+\/)?[0-5]\d\d( |$)|^0$/.test(value);
const isUrl = (value: string): boolean => /^(\/|\w+:\/\/)/.test(value) || isRequestLine(value);
const isAllDifferent = ({ values }: Column): boolean => values.length > 1 && new Set(values).size === values.length;

export function columnsOf(names: readonly string[], rows: readonly (readonly string[])[]): Column[] {
  return names.map((name, index) => {
    const values: string[] = [];
    for (let row = 0; row < rows.length && values.length < ENOUGH_VALUES; row++) {
      if (!isBlank(rows[row][index] ?? '') && rows[row][index] !== name) values.push(rows[row][index]);
    }
    return { index, name, label: name || String(index + 1), values };
  });
}

/** A nested field goes by its whole path or, a little less readily, by its last part. */
function nameRank({ name }: Column, usual: readonly string[]): number {
  const whole = rankOf(name, usual);
  if (whole >= 0 || !name.includes('.') || ELSEWHERE.test(name)) return whole;
  const last = rankOf(name.slice(name.lastIndexOf('.') + 1), usual);
  return last < 0 ? last : last + 0.5;
}

function named(columns: readonly Column[], usual: readonly string[]): Column[] {
  return columns
    .map((column) => ({ column, rank: column.values.length > 0 ? nameRank(column, usual) : -1 }))
    .filter(({ rank }) => rank >= 0)
    .sort((a, b) => a.rank - b.rank)
    .map(({ column }) => column);
}

function numbersIn({ values }: Column): number[] {
  return values.map((value) => numberOf(value, /,\d*$/.test(value) ? ',' : '.'));
}

function runsOneWay(column: Column): boolean {
  const steps = numbersIn(column).map((value, index, all) => Math.sign(value - all[index - 1]));
  const [up, down] = [1, -1].map((direction) => steps.filter((step) => step === direction).length);
  return mostly(column.values, isNumber) && up + down > 0 && Math.min(up, down) <= (up + down) * 0.1;
}

/** Dates, or epoch times. Large ids can look like the second, but they spread over years. */
function holdsMoments(column: Column): boolean {
  if (mostly(column.values, isCalendarTime)) return true;
  const numbers = numbersIn(column).filter(isEpochTime);
  return numbers.length > column.values.length * 0.8 && Math.max(...numbers) < Math.min(...numbers) * 1.02;
}

function listOf(columns: readonly Column[], conjunction: 'and' | 'or'): string {
  const labels = columns.slice(0, COLUMNS_LISTED).map(({ name, label }) => (name ? quote(name) : label));
  return listed(columns.length > COLUMNS_LISTED ? [...labels, 'more'] : labels, conjunction);
}

class RoleFinder {
  readonly roles: Roles = {};
  /** The roles that content alone decided. */
  readonly guessed: Role[] = [];
  private readonly file: string;
  private readonly columns: readonly Column[];
  private readonly settings: Settings;

  constructor(file: string, columns: readonly Column[], settings: Settings) {
    this.file = file;
    this.columns = columns;
    this.settings = settings;
    for (const [role, wanted] of settings.columns) this.roles[role] = this.given(role, wanted);
  }

  fix(roles: NonNullable<Table['roles']>): void {
    for (const role of ROLES) this.choose(role, (free) => free.find(({ index }) => index === roles[role]));
  }

  find(): void {
    const fitting = (role: Role, fits: (value: string) => unknown) => (free: Column[]) =>
      named(free, NAMES[role]).find(({ values }) => mostly(values, fits));
    this.findTime();
    this.findOperation();
    this.choose('status', fitting('status', isStatus));
    for (const role of ['size', 'keySize', 'ttl', 'count'] as const) {
      this.choose(
        role,
        fitting(role, (value) => /^[\d.+-]/.test(value)),
      );
    }
    const tellsOutcome = (free: Column[]): Column | undefined =>
      fitting('hit', (value) => outcomeOf(value) !== READ)(free) ?? named(free, NAMES.hit.slice(0, 4))[0];
    if (!this.roles.status) this.choose('hit', tellsOutcome);
    this.choose('key', (free) => this.namedKey(free) ?? this.guess('key', this.keyByContent(free)));
    const key = this.roles.key as Column;
    if (!mostly(key.values, isUrl)) return;
    this.choose('etag', (free) => named(free, NAMES.etag)[0]);
    if (this.roles.status && !key.values.some((value) => /^(\S+ )?\w+:\/\//.test(value))) {
      this.choose('host', (free) =>
        named(free, NAMES.host).find(({ values }) => mostly(values, (value) => /[a-z]/i.test(value))),
      );
    }
    if (!WHOLE_URL.test(plainName(key.name)) && !key.values.some((value) => value.includes('?'))) {
      this.choose(
        'query',
        (free) => named(free, NAMES.query)[0] ?? free.find(({ name }) => rankOf(name, NAMES.query) >= 0),
      );
    }
  }

  private given(role: Role, wanted: string): Column | undefined {
    const { columns } = this;
    const column =
      columns.find(({ name }) => name === wanted) ??
      (/^\d+$/.test(wanted)
        ? columns[Number(wanted) - 1]
        : columns.find(({ name }) => name && plainName(name) === plainName(wanted)));
    if (column || (role !== 'key' && wanted.toLowerCase() === 'none')) return column;
    throw new InputError(
      `--columns: ${this.file} has no column ${quote(wanted)}; choose from ${listOf(columns, 'or')}.`,
    );
  }

  private choose(role: Role, pick: (free: Column[]) => Column | undefined): void {
    if (this.roles[role] || this.settings.columns.has(role)) return;
    const taken = Object.values(this.roles);
    this.roles[role] = pick(this.columns.filter((column) => !taken.includes(column)));
  }

  private guess(role: Role, column: Column | undefined): Column | undefined {
    if (column) this.guessed.push(role);
    return column;
  }

  private findTime(): void {
    const lacks = (part: 'hasDate' | 'hasClock') => (column: Column) =>
      mostly(
        column.values,
        (value) => (parseCalendarTime(value, 'dmy') ?? parseCalendarTime(value, 'mdy'))?.[part] === false,
      );
    this.choose('time', (free) => {
      const candidates = named(free, NAMES.time);
      const unclaimed = free.filter((column) => nameRank(column, NAMES.key) < 0);
      const moments = (among: Column[]): Column[] =>
        among.filter(holdsMoments).sort((a, b) => Number(lacks('hasClock')(a)) - Number(lacks('hasClock')(b)));
      return (
        moments(candidates)[0] ??
        candidates.find((column) => !DOUBTFUL.has(plainName(column.name)) || runsOneWay(column)) ??
        this.guess(
          'time',
          moments(unclaimed)[0] ?? unclaimed.find((column) => !column.name && free.length > 1 && runsOneWay(column)),
        )
      );
    });
    if (!this.roles.time || !lacks('hasDate')(this.roles.time)) return;
    this.choose('date', (free) => named(free, NAMES.date)[0] ?? free.filter(holdsMoments).find(lacks('hasClock')));
  }

  private findOperation(): void {
    const holdsOperations = ({ values }: Column): boolean =>
      mostly(values, (value) => operationOf(value, this.settings.ops) !== UNKNOWN && !/^(hit|miss)$/i.test(value));
    this.choose('op', (free) => {
      const candidates = named(free, NAMES.op);
      const unclaimed = free.filter((column) => nameRank(column, NAMES.key) < 0 && !ELSEWHERE.test(column.name));
      return (
        candidates.find(holdsOperations) ??
        candidates.find(({ name }) => !DOUBTFUL.has(plainName(name.slice(name.lastIndexOf('.') + 1)))) ??
        this.guess(
          'op',
          free.length > 1
            ? unclaimed.find((column) => holdsOperations(column) && !mostly(column.values, isNumber, 1))
            : undefined,
        )
      );
    });
  }

  private namedKey(free: Column[]): Column | undefined {
    const keys = named(free, KEY_NAMES);
    const urls = named(free, URL_NAMES).sort(
      (a, b) => Number(WHOLE_URL.test(plainName(b.name))) - Number(WHOLE_URL.test(plainName(a.name))),
    );
    const url = urls.find(({ values }) => mostly(values, isUrl)) ?? urls[0];
    const likely = url ? [...keys, url] : keys;
    const weak = named(free, NAMES.key).filter((column) => !keys.includes(column) && !urls.includes(column));
    // A column that never repeats numbers the rows. Beside a URL with no status, an id that repeats may be the key.
    const rivals = weak.filter((column) => !isAllDifferent(column));
    if (likely.length === 0) return this.sole(rivals.length > 0 ? rivals : weak);
    return this.sole(keys.length > 0 || this.roles.status ? likely : [...likely, ...rivals]);
  }

  private keyByContent(free: Column[]): Column | undefined {
    const used = free.filter(({ values }) => values.length > 0);
    const { time, op } = this.roles;
    if (used.length > 1 && !time && !op) return this.refuseKey(used);
    const urls = used.filter(({ values }) => mostly(values, isUrl));
    const worded = used.filter(({ values }) => !mostly(values, isNumber));
    const unnamed = used.every(({ name }) => !name);
    const [candidates = []] = [urls, unnamed ? worded : [], used].filter(({ length }) => length > 0);
    return candidates.length === 1 ? candidates[0] : this.refuseKey(candidates);
  }

  private sole(candidates: Column[]): Column | undefined {
    return candidates.length > 1 ? this.refuseKey(candidates) : candidates[0];
  }

  private refuseKey(candidates: readonly Column[]): never {
    const cause = candidates.length > 0 ? `the key may be column ${listOf(candidates, 'or')}` : 'no column holds keys';
    const example = `--columns key=${candidates[0] ? quote(candidates[0].label).slice(1, -1) : 'NAME'}`;
    const whole = this.columns.some(({ name }) => name) ? '' : ', or give --format keys if each line is one key';
    throw new InputError(`${this.file}: ${cause}; choose it, as in ${example}${whole}.`);
  }
}

export function findRoles(
  file: string,
  table: Table,
  columns: readonly Column[],
  settings: Settings,
): Pick<RoleFinder, 'roles' | 'guessed'> {
  const finder = new RoleFinder(file, columns, settings);
  if (table.roles) finder.fix(table.roles);
  else finder.find();
  return finder;
}
