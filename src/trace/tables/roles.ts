// Which column holds what: as the user says, as the format fixes, by name, or else by content.

import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { READ, UNKNOWN } from '../events/actions.ts';
import { FOR_EVER_WORD } from '../fields/amounts.ts';
import {
  BLOCK_NAMES,
  DEVICE_NAMES,
  DOUBTFUL_NAMES,
  HIT_COUNT_NAMES,
  KEY_NAMES,
  mostly,
  NAMES,
  plainName,
  rankOf,
  SITE_NAMES,
  URL_NAMES,
  WHOLE_URL,
} from '../fields/names.ts';
import { isNumber } from '../fields/numbers.ts';
import { operationOf, outcomeOf } from '../fields/operations.ts';
import { ROLES, type Role } from '../fields/role.ts';
import type { ReadOptions } from '../options.ts';
import {
  type Column,
  columnsNamed,
  distinctValues,
  ELSEWHERE,
  goesWith,
  holdsMoments,
  holdsNumbers,
  holdsUrls,
  lacks,
  listOf,
  nameRank,
  runsOneWay,
} from './columns.ts';
import { holdsSites, isHostName } from './hosts.ts';
import { RESPONSE_ROLES, responseColumn } from './response-roles.ts';
import type { Table } from './table.ts';

export type Roles = Partial<Record<Role, Column>>;
/** Picks a role's column from those that have no role yet. */
type Picker = (free: Column[]) => Column | undefined;

/** A column of words with fewer distinct values than this share is more likely a label than a key. */
const LABEL_SHARE = 0.1;

const HTTP_STATUS = /^(10[01]|20[0-6]|30[0-8]|4[0-5]\d|499|5[0-2]\d)$/;

const isStatus = (value: string): boolean => /^([A-Z_]+\/)?[0-5]\d\d( |$)|^0$/.test(value);
const isAmount = (value: string): boolean => /^[\d.+-]/.test(value) || FOR_EVER_WORD.test(value);
const isOutcome = (value: string): boolean => outcomeOf(value) !== READ;
const isDoubtful = (column: Column): boolean => nameRank(column, DOUBTFUL_NAMES) >= 0;
const isWholeUrl = ({ name }: Column): boolean => WHOLE_URL.test(plainName(name));
const mayBeKey = (column: Column): boolean => nameRank(column, NAMES.key) >= 0;

/** A column with one of the role's names, if its values fit. */
function fitting(role: Role, fits: (value: string) => boolean): Picker {
  return (free) => columnsNamed(free, NAMES[role]).find(({ values }) => mostly(values, fits, 0.5));
}

/** The first that holds dates or epoch times, and a bare date only if no other does. */
function momentsIn(columns: readonly Column[]): Column | undefined {
  const moments = columns.filter(holdsMoments);
  return moments.find((column) => !lacks('hasClock', column)) ?? moments[0];
}

class RoleFinder {
  readonly roles: Roles = {};
  /** The roles that content alone decided. */
  readonly guessed: Role[] = [];
  /** What it could not be sure of, a sentence each. */
  readonly doubts: string[] = [];
  private readonly file: string;
  private readonly columns: readonly Column[];
  private readonly options: ReadOptions;

  constructor(file: string, columns: readonly Column[], options: ReadOptions) {
    this.file = file;
    this.columns = columns;
    this.options = options;
    for (const [role, wanted] of options.columns) this.roles[role] = this.given(role, wanted);
  }

  fix(roles: NonNullable<Table['roles']>): void {
    for (const role of ROLES) this.choose(role, (free) => free.find(({ index }) => index === roles[role]));
    // Squid gives the cache's status and the response's in one field.
    if (roles.hit !== undefined && roles.hit === roles.status && !this.options.columns.has('hit'))
      this.roles.hit = this.roles.status;
  }

  find(): void {
    this.choose('time', (free) => this.namedTime(free) ?? this.guess('time', this.timeByContent(free)));
    if (this.roles.time && lacks('hasDate', this.roles.time)) {
      this.choose(
        'date',
        (free) => columnsNamed(free, NAMES.date)[0] ?? free.find((column) => lacks('hasClock', column)),
      );
    }
    this.choose('op', (free) => this.namedOperation(free) ?? this.guess('op', this.operationByContent(free)));
    this.choose(
      'status',
      (free) => fitting('status', isStatus)(free) ?? this.guess('status', this.statusByContent(free)),
    );
    for (const role of ['size', 'keySize', 'ttl', 'count'] as const) this.choose(role, fitting(role, isAmount));
    if (!this.roles.status)
      this.choose('hit', (free) => fitting('hit', isOutcome)(free) ?? columnsNamed(free, HIT_COUNT_NAMES)[0]);
    this.choose('size', (free) => this.guess('size', this.sizeByContent(free)));
    this.choose('key', (free) => this.namedKey(free) ?? this.guess('key', this.keyByContent(free)));
    if (this.roles.key && holdsUrls(this.roles.key)) this.findUrlParts(this.roles.key);
    else if (this.roles.key && columnsNamed([this.roles.key], BLOCK_NAMES).length > 0) {
      this.choose('host', (free) => columnsNamed(free, DEVICE_NAMES)[0]);
    }
  }

  private findUrlParts(key: Column): void {
    const keysShow = (pattern: RegExp): boolean => key.values.some((value) => pattern.test(value));
    if (this.roles.status && !keysShow(/^(\S+ )?\w+:\/\//)) this.choose('host', (free) => this.siteHost(free, key));
    if (!isWholeUrl(key) && !keysShow(/\?/))
      this.choose('query', (free) => free.find(({ name }) => rankOf(name, NAMES.query) >= 0));
    for (const role of RESPONSE_ROLES) {
      if (this.roles.status || role === 'etag') this.choose(role, (free) => responseColumn(role, free));
    }
  }

  private siteHost(free: Column[], key: Column): Column | undefined {
    const certain = columnsNamed(free, SITE_NAMES).find(({ values }) => values.some((value) => /[g-z]/i.test(value)));
    if (certain) return certain;
    const isSite = (column: Column): boolean => holdsSites(column, key, this.roles.size);
    const byName = columnsNamed(free, NAMES.host).filter(({ values }) =>
      mostly(values, (value) => /[g-z]/i.test(value), 0.5),
    );
    const isCandidate = (column: Column): boolean =>
      (!column.name || /site|host|domain/i.test(column.name)) &&
      !/client|remote|refer|upstream|origin|backend|sni|agent|^host\./i.test(column.name) &&
      mostly(column.values, isHostName);
    const host = byName.find(isSite) ?? this.guess('host', free.filter(isCandidate).find(isSite));
    if (!host && byName.length > 0) {
      const [{ label, index }] = byName;
      this.doubts.push(
        `column ${quote(label)} seems to name clients, so it is no part of the keys; if it names sites, give --columns host=${index + 1}.`,
      );
    }
    return host;
  }

  /** Beside URLs, a column of nothing but HTTP's status codes, among them 200. */
  private statusByContent(free: Column[]): Column | undefined {
    const holdsStatuses = (column: Column): boolean =>
      column.values.includes('200') &&
      mostly(column.values, (value) => HTTP_STATUS.test(value), 0.95) &&
      nameRank(column, [...NAMES.size, ...NAMES.ttl, ...NAMES.key]) < 0;
    return free.some(holdsUrls) ? free.find(holdsStatuses) : undefined;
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
      `${named('columns')}: ${this.file} has no column ${quote(wanted)}; choose from ${listOf(columns, 'or')}.`,
    );
  }

  private choose(role: Role, pick: Picker): void {
    if (this.roles[role] || this.options.columns.has(role)) return;
    const taken = Object.values(this.roles);
    this.roles[role] = pick(this.columns.filter((column) => !taken.includes(column)));
  }

  private guess(role: Role, column: Column | undefined): Column | undefined {
    if (column) this.guessed.push(role);
    return column;
  }

  /** A column called "time" may hold durations, so one that holds moments comes first. */
  private namedTime(free: Column[]): Column | undefined {
    const candidates = columnsNamed(free, NAMES.time);
    return momentsIn(candidates) ?? candidates.find((column) => !isDoubtful(column) || runsOneWay(column));
  }

  private timeByContent(free: Column[]): Column | undefined {
    const unclaimed = free.length > 1 ? free.filter((column) => !mayBeKey(column)) : [];
    return momentsIn(unclaimed) ?? unclaimed.find((column) => !column.name && runsOneWay(column));
  }

  private holdsOperations({ values }: Column): boolean {
    return mostly(values, (value) => operationOf(value, this.options.ops) !== UNKNOWN && !isOutcome(value));
  }

  private namedOperation(free: Column[]): Column | undefined {
    const candidates = columnsNamed(free, NAMES.op);
    return (
      candidates.find((column) => this.holdsOperations(column)) ?? candidates.find((column) => !isDoubtful(column))
    );
  }

  private operationByContent(free: Column[]): Column | undefined {
    const unclaimed = free.length > 1 ? free.filter((column) => !mayBeKey(column) && !ELSEWHERE.test(column.name)) : [];
    return unclaimed.find((column) => this.holdsOperations(column) && !column.values.every(isNumber));
  }

  /** Many research traces have no header, and are a time, an id and a size. */
  private sizeByContent([key, size, ...rest]: Column[]): Column | undefined {
    const isBare = this.roles.time && !this.roles.key && size && !size.name && rest.length === 0;
    return isBare && goesWith(key, size) ? size : undefined;
  }

  private namedKey(free: Column[]): Column | undefined {
    const keys = columnsNamed(free, KEY_NAMES);
    const urls = columnsNamed(free, URL_NAMES);
    const url = urls.find(isWholeUrl) ?? urls.find(holdsUrls) ?? urls[0];
    const likely = url ? [...keys, url] : keys;
    if (keys.length > 0 || (url && this.roles.status)) return this.sole(likely);
    const candidates = [...likely, ...columnsNamed(free, NAMES.key).filter((column) => !urls.includes(column))];
    const numbersRows = (column: Column): boolean =>
      plainName(column.name) === 'id' && distinctValues(column) === column.values.length;
    return this.sole(candidates.length > 1 ? candidates.filter((column) => !numbersRows(column)) : candidates);
  }

  /** The only column of URLs, or with no header the only one of words, or else the only one left. */
  private keyByContent(free: Column[]): Column {
    const used = free.filter(({ values }) => values.length > 0);
    if (used.length > 1 && !this.roles.time && !this.roles.op) return this.refuseKey(used);
    const isLabel = (column: Column): boolean =>
      mostly(column.values, isOutcome) || distinctValues(column) < column.values.length * LABEL_SHARE;
    const worded = used.filter((column) => !column.name && !holdsNumbers(column) && !isLabel(column));
    const candidates = [used.filter(holdsUrls), worded].find(({ length }) => length > 0) ?? used;
    return this.sole(candidates) ?? this.refuseKey([]);
  }

  private sole(candidates: Column[]): Column | undefined {
    return candidates.length > 1 ? this.refuseKey(candidates) : candidates[0];
  }

  private refuseKey(candidates: readonly Column[]): never {
    const cause = candidates.length > 0 ? `the key may be column ${listOf(candidates, 'or')}` : 'no column holds keys';
    const example = named('columns', `key=${candidates[0] ? quote(candidates[0].label).slice(1, -1) : 'NAME'}`);
    const whole = this.columns.some(({ name }) => name)
      ? ''
      : `, or give ${named('format', 'keys')} if each line is one key`;
    throw new InputError(`${this.file}: ${cause}; choose it, as in ${example}${whole}.`);
  }
}

export function findRoles(
  file: string,
  table: Table,
  columns: readonly Column[],
  options: ReadOptions,
): Pick<RoleFinder, 'roles' | 'guessed' | 'doubts'> {
  const finder = new RoleFinder(file, columns, options);
  if (table.roles) finder.fix(table.roles);
  else finder.find();
  return finder;
}
