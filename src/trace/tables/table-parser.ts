// From a table and a sample of its rows to a way of reading it.

import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { counted, listed, quote } from '../../base/text.ts';
import { isOddlyEncoded, textChunks } from '../bytes/encoding.ts';
import { type Input, isLong } from '../bytes/input.ts';
import { feedLines } from '../bytes/lines.ts';
import { isWrite, UNKNOWN } from '../events/actions.ts';
import { readScanned } from '../fast/lines.ts';
import { lifetimeOf } from '../fields/headers.ts';
import { mostly, NAMES, plainName, SIZES_WITH_HEADERS, unitOf } from '../fields/names.ts';
import { decimalMarkOf } from '../fields/numbers.ts';
import { operationOf, plainMethod } from '../fields/operations.ts';
import { ROLES, type Role } from '../fields/role.ts';
import { readTimeColumn, type TimeColumn } from '../fields/time-column.ts';
import type { FileParser } from '../formats/format.ts';
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { type Column, columnsNamed, columnsOf, holdsNumbers, holdsUrls, isRequestLine, nameRank } from './columns.ts';
import { RESPONSE_ROLES } from './response-roles.ts';
import { findRoles, type Roles } from './roles.ts';
import { RowReader } from './row-reader.ts';
import type { RowSchema } from './row-schema.ts';
import { CellVisitor, NO_COLUMN, sampleRows, type Table } from './table.ts';

export const SAMPLE_ROWS = 2000;
const ODD_ENCODING = 'some of it is not UTF-8, and was read as Windows-1252; if keys look wrong, save it as UTF-8.';

const COUNT_NAMES = ['count', 'requests', 'requestcount', 'frequency'];

type Sample = readonly (readonly string[])[];

function timeColumn(
  input: Input,
  table: Table,
  { time, date }: Roles,
  rows: Sample,
  options: ReadOptions,
): Promise<TimeColumn> | undefined {
  if (!time) return undefined;
  const joined = (cell: (index: number) => string): string =>
    date ? `${cell(date.index)} ${cell(time.index)}` : cell(time.index);
  const scan = async (visit: (value: string) => boolean): Promise<void> => {
    const visitor = new CellVisitor(table, (cells, bytes) => visit(joined((index) => cells.text(bytes, index))));
    for await (const _ of feedLines(input.name, textChunks(input), visitor)) if (visitor.done) break;
  };
  const values = date ? rows.slice(0, time.values.length).map((row) => joined((index) => row[index])) : time.values;
  const timeUnit = options.timeUnit ?? table.timeUnit;
  return readTimeColumn(
    { file: input.name, name: time.label, delimiter: table.delimiter, values, scan },
    { ...options, timeUnit },
  );
}

/** nginx and AWS give seconds with a fraction. Envoy gives whole milliseconds, and Cloudflare and Traefik nanoseconds. */
function originUnitOf(column: Column | undefined): number {
  if (!column) return 1;
  const unit = unitOf(column.name);
  if (unit === 'ns' || /^Origin(ResponseTime|Duration)$/.test(column.name)) return 1e-9;
  if (unit === 'us') return 1e-6;
  return unit === 'ms' || /service/i.test(column.name) ? 1e-3 : 1;
}

/** Heroku's router, and CloudFront as Athena names its columns, count them in plain "bytes". */
function countsHeaders({ size, hit, originTime }: Roles): boolean {
  const isCalled = (column: Column | undefined, name: string): boolean => plainName(column?.name ?? '') === name;
  if (isCalled(size, 'bytes')) return isCalled(hit, 'resulttype') || isCalled(originTime, 'service');
  return size !== undefined && nameRank(size, SIZES_WITH_HEADERS) >= 0;
}

function holdsMethods({ values }: Column): boolean {
  return (
    mostly(
      values,
      (value) => /^(get|head|post|put|patch|delete|purge|options|connect)$/.test(plainMethod(value)),
      0.5,
    ) && !values.some((value) => /^set$/i.test(value))
  );
}

function checkOperations(file: string, op: Column, options: ReadOptions): void {
  const unknown = op.values.filter((value) => operationOf(value, options.ops) === UNKNOWN);
  if (unknown.length * 2 <= op.values.length) return;
  const codes = [...new Set(unknown)].slice(0, 4).map(quote);
  const fix = `say what each means, as in ${named('ops', '0=read,1=write')}, or give ${named('columns', 'op=none')}`;
  throw new InputError(`${file}: column ${quote(op.label)} holds unknown operations (${codes.join(', ')}); ${fix}.`);
}

function columnWarnings({ names }: Table, roles: Roles, guessed: readonly Role[]): string[] {
  const warnings: string[] = [];
  if (guessed.length > 0) {
    const guesses = ROLES.filter((role) => guessed.includes(role)).map(
      (role) => `column ${quote(roles[role]?.label)} as the ${role}`,
    );
    const unused = names.length - Object.values(roles).filter(Boolean).length;
    const rest = unused > 0 ? `, and left ${counted(unused, 'column')} unused` : '';
    warnings.push(`going by their values, took ${listed(guesses, 'and')}${rest}; --columns overrides that.`);
  }
  const rounded = roles.key?.values.find((value) => /^\d[.,]\d+E\+\d\d$/.test(value));
  if (rounded) {
    warnings.push(`a spreadsheet seems to have rounded keys such as ${quote(rounded)}; export them as text.`);
  }
  return warnings;
}

/** Columns that were left unused, though they would change the answer. */
function unusedWarnings(
  columns: readonly Column[],
  roles: Roles,
  requestLine: boolean,
  options: ReadOptions,
): string[] {
  const unused = columns.filter((column) => !Object.values(roles).includes(column));
  const lacking = (role: Role): boolean => !roles[role] && !options.columns.has(role);
  const isWriteWord = (value: string): boolean =>
    /^[a-z]{3,}$/i.test(value) && isWrite(operationOf(value, options.ops));
  const op =
    lacking('op') && !requestLine && columnsNamed(unused, NAMES.op).find(({ values }) => values.some(isWriteWord));
  const count = lacking('count') && columnsNamed(unused, COUNT_NAMES).find(holdsNumbers);
  const sentences = [
    op &&
      `took every row as a read, though column ${quote(op.label)} holds ${quote(op.values.find(isWriteWord))}; give --columns op=${op.index + 1}, and --ops for its other words.`,
    count &&
      `took each row once, though column ${quote(count.label)} may count them; --columns count=${count.index + 1} repeats them.`,
    requestLine &&
      lacking('status') &&
      'found no status column, so failed requests count too; if it has one, name it with --columns status=NAME.',
  ];
  return sentences.filter((sentence) => typeof sentence === 'string');
}

/** Made apart from the sample, which a closure beside it would keep alive for every file of a merge. */
function parseOf(input: Input, table: Table, schema: RowSchema, options: ReadOptions): FileParser['parse'] {
  return (writer, counts) =>
    (isLong(input) && readScanned(input, table, schema, options, writer, counts)) ||
    feedLines(input.name, textChunks(input), new RowReader(table, schema, options, writer, counts));
}

export async function tableParser({ input, head }: TextSample, given: ReadOptions, table: Table): Promise<FileParser> {
  const options = { ...given, ops: new Map([...(table.ops ?? []), ...given.ops]) };
  const file = input.name;
  const rows = sampleRows(table, head, SAMPLE_ROWS).map(({ cells }) => cells);
  if (rows.length === 0 && !table.roles)
    throw new InputError(`${file}: it has no rows of data; give a trace with requests.`);
  const columns = columnsOf(table.names, rows);
  const { roles, guessed, doubts } = findRoles(file, table, columns, options);
  const { key, op, status, size, keySize, ttl, hit } = roles;
  const requestLine = table.holdsRequestLines?.(key?.name) ?? mostly(key?.values ?? [], isRequestLine, 0.5);
  const web = status !== undefined && (table.roles !== undefined || requestLine || !op || holdsMethods(op));
  if (op && !web) checkOperations(file, op, options);
  const time = await timeColumn(input, table, roles, rows, options);
  const hasValues = (column: Column | undefined): boolean =>
    column !== undefined && rows.some((row) => /^[^-]*[1-9]/.test(row[column.index] ?? ''));
  const { cacheControl } = roles;
  const ttlsInHeaders = web && cacheControl !== undefined && !hasValues(ttl) && !options.columns.has('ttl');
  const hasLifetimes = ttlsInHeaders && rows.some((row) => Number.isFinite(lifetimeOf(row[cacheControl.index] ?? '')));

  const schema: RowSchema = {
    places: Object.fromEntries(ROLES.map((role) => [role, roles[role]?.index ?? NO_COLUMN])) as RowSchema['places'],
    web,
    requestLine,
    times: time?.spelling,
    ttlMark: ttl ? decimalMarkOf(ttl.values, table.delimiter, `${file}, column ${quote(ttl.label)}`) : '.',
    originUnit: table.originUnit ?? originUnitOf(roles.originTime),
    clientHasPort: mostly(roles.client?.values ?? [], (value) => /^([\d.]+|\[.*\]):\d+$/.test(value), 0.1),
    ttlsInHeaders,
    ttlUnit: unitOf(ttl?.name ?? '') ?? 's',
  };
  const present = ROLES.filter(
    (role) =>
      roles[role] && (roles[role].values.length > 0 || !(table.hasOptionalColumns || RESPONSE_ROLES.includes(role))),
  );
  return {
    format: table.format,
    columns: Object.fromEntries(present.map((role) => [role, roles[role]?.label])),
    timeFormat: time?.words ?? null,
    has: { times: time !== undefined, sizes: hasValues(size), ttls: hasValues(ttl) || hasLifetimes },
    web,
    keyKind: web || requestLine || (key && holdsUrls(key)) ? 'url' : 'key',
    sizesHaveHeaders: table.sizesHaveHeaders ?? countsHeaders(roles),
    showsMisses: hit !== undefined || keySize !== undefined,
    timeUnitAssumed: time?.unitAssumed,
    warnings: [
      ...columnWarnings(table, roles, guessed),
      ...doubts,
      ...unusedWarnings(columns, roles, requestLine, options),
      ...(time?.warning ? [time.warning] : []),
      ...(isOddlyEncoded(head) ? [ODD_ENCODING] : []),
    ],
    parse: parseOf(input, table, schema, options),
  };
}
