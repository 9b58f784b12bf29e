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
  isRequestLine,
  lacks,
  listOf,
  nameRank,
  runsOneWay,
} from './columns.ts';
import { RESPONSE_ROLES, responseColumn } from './response-roles.ts';
import type { Table } from './table.ts';
import { responseSizeByContent, siteHost, statusByContent } from './web-columns.ts';

export type Roles = Partial<Record<Role, Column>>;
/** Picks a role's column from those that have no role yet. */
type Picker = (free: Column[]) => Column | undefined;

/** A column of words with fewer distinct values than this share is more likely a label than a key. */
const LABEL_SHARE = 0.1;

const isStatus = (value: string): boolean => /^([A-Z_]+\/)?[0-5]\d\d( |([.,]0+)?$)|^0$/.test(value);
const isAmount = (value: string): boolean => /^[\d.+-]/.test(value) || FOR_EVER_WORD.test(value);
const isOutcome = (value: string): boolean => outcomeOf(value) !== READ;
const isDoubtful = (column: Column): boolean => nameRank(column, DOUBTFUL_NAMES) >= 0;
const isWholeUrl = ({ name }: Column): boolean => WHOLE_URL.test(plainName(name));
const holdsRequestLines = ({ values }: Column): boolean => mostly(values, isRequestLine, 0.5);
const showsQueries = (column: Column): boolean =>
  holdsUrls(column) && !holdsRequestLines(column) && column.values.some((value) => value.includes('?'));
/** Whether it holds a method among other fields, so that no choice of columns could give the key. */
const holdsPartsOfRequests = ({ values }: Column): boolean =>
  mostly(values, (value) => /\S\s+"?(GET|HEAD|POST|PUT)"?\s+\S/.test(value), 0.5);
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
    this.choose('status', (free) => fitting('status', isStatus)(free) ?? this.guess('status', statusByContent(free)));
    for (const role of ['size', 'keySize', 'ttl', 'count'] as const) this.choose(role, fitting(role, isAmount));
    if (!this.roles.status)
      this.choose('hit', (free) => fitting('hit', isOutcome)(free) ?? columnsNamed(free, HIT_COUNT_NAMES)[0]);
    this.choose('size', (free) => this.guess('size', this.sizeByContent(free)));
    this.choose('key', (free) => this.namedKey(free) ?? this.guess('key', this.keyByContent(free)));
    // Akamai writes a path with no slash before it.
    const isPath = (key: Column): boolean => holdsUrls(key) || (!!this.roles.status && nameRank(key, URL_NAMES) >= 0);
    if (this.roles.key && isPath(this.roles.key)) this.findUrlParts(this.roles.key);
    else if (this.roles.key && columnsNamed([this.roles.key], BLOCK_NAMES).length > 0) {
      this.choose('host', (free) => columnsNamed(free, DEVICE_NAMES)[0]);
    }
  }

  findUrlParts(key: Column, seeksSize = true): void {
    const keysShow = (pattern: RegExp): boolean => key.values.some((value) => pattern.test(value));
    if (this.roles.status && !keysShow(/^(\S+ )?\w+:\/\//)) this.choose('host', (free) => this.siteHost(free, key));
    // A name such as `requestUri` promises the query, so only rows that show it to be missing outweigh that.
    const isQuery = (column: Column): boolean =>
      nameRank(column, NAMES.query) >= 0 && (!isWholeUrl(key) || column.cells.some((cell) => cell.includes('=')));
    if (!holdsRequestLines(key) && !keysShow(/\?/)) this.choose('query', (free) => free.find(isQuery));
    if (this.roles.status && seeksSize)
      this.choose('size', (free) => this.guess('size', responseSizeByContent(free, key, this.roles.host)));
    for (const role of RESPONSE_ROLES) {
      if (this.roles.status || role === 'etag') this.choose(role, (free) => responseColumn(role, free));
    }
  }

  private siteHost(free: Column[], key: Column): Column | undefined {
    const { named: host, guessed, passedOver } = siteHost(free, key, this.roles.size);
    if (passedOver) {
      this.doubts.push(
        `column ${quote(passedOver.label)} seems to name clients or machines, so the keys leave it out; only if it names sites, give --columns host=${passedOver.index + 1}.`,
      );
    }
    return host ?? this.guess('host', guessed);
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
    // An object store's log has the request too, with a signature in its query.
    if (keys.length === 1 && this.roles.op?.values[0]?.startsWith('REST.')) return keys[0];
    const withMethod = this.roles.op ? undefined : urls.find(holdsRequestLines);
    const url = withMethod ?? urls.find(isWholeUrl) ?? urls.find(showsQueries) ?? urls.find(holdsUrls) ?? urls[0];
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
    if (this.columns.every(({ name }) => !name) && this.columns.some(holdsPartsOfRequests)) {
      throw new InputError(
        `${this.file}: this seems to be a web log in an unknown format; describe its fields with ${named('logFormat')}, in nginx's or Apache's notation.`,
      );
    }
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
  if (table.hasOtherRoles && finder.roles.key) finder.findUrlParts(finder.roles.key, false);
  return finder;
}
