// The Common and Combined access logs of Apache and nginx. Fields that a site has added are known by their values.
import { mostly, NAMES, rankOf } from '../fields/names.ts';
import type { Role } from '../fields/role.ts';
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import { type Column, columnsOf } from '../tables/columns.ts';
import { holdsSites, isAddress, isHostName } from '../tables/hosts.ts';
import { responseColumn } from '../tables/response-roles.ts';
import { sampleRows } from '../tables/table.ts';
import { SAMPLE_ROWS, tableParser } from '../tables/table-parser.ts';
import { BEFORE, BETWEEN, EXTRA, HOST, REQUEST, SIZE, STATUS, TIME } from './access-columns.ts';
import { ACCESS_NAMES, AccessSplitter } from './access-line.ts';
import type { FileParser } from './format.ts';

const ACCESS_LINE = /\[(\d\d\/[A-Za-z]{3}\/\d{4}|\d{4}-\d\d-\d\d)[^\]]{0,40}\] .*?" +"?(\d{3}|-)"?(\s|$)/;
const ADDED_ROLES = [
  'hit',
  'etag',
  'cacheControl',
  'setCookie',
  'contentType',
  'vary',
  'lastModified',
  'originTime',
] as const;
const HTTP_DATE = /^[A-Z][a-z]{2}, \d\d [A-Z][a-z]{2} \d{4} [\d:]{8} GMT$/;
/** `ann.lee` has the shape of a host's name, but does not end as one. */
const PERSON = /^[\w-]+\.(?!(com|net|org|edu|gov|dev|app|info|test|local|example|[a-z]{2})$)[a-z]+$/i;

type Places = Partial<Record<Role, number>>;

const holds = (column: Column | undefined, test: (value: string) => boolean): boolean =>
  mostly(column?.values ?? [], test);

/** The fields before the time end in `%h %l %u`, though a site may put its host in any place. */
function visitorRoles(columns: readonly Column[], added: readonly Column[]): Places {
  const leading = columns.slice(BEFORE, BETWEEN).filter(({ cells }) => mostly(cells, Boolean, 0.5));
  const [user] = leading;
  const isClient = (value: string): boolean => isAddress(value) || isHostName(value);
  // With no address after it, a name in the first place is the client's.
  const namedClient = leading.some((column) => holds(column, isAddress)) ? undefined : leading[2];
  const isSite = (column: Column): boolean =>
    column !== namedClient &&
    !(column === user && leading.length >= 3 && holds(column, (value) => PERSON.test(value))) &&
    holds(column, (value) => isHostName(value) || isAddress(value) || value === '_') &&
    (rankOf(column.name, NAMES.host) >= 0 || holdsSites(column, columns[REQUEST], columns[SIZE]));
  const referer = columns[EXTRA].values.some((value) => value.includes('://')) ? columns[EXTRA] : undefined;
  const outermostFirst = leading.toReversed();
  const isDense = ({ cells }: Column): boolean => mostly(cells, (cell) => cell.length > 1, 0.5);
  const host = [...outermostFirst, ...added].find((column) => column !== referer && isDense(column) && isSite(column));
  const client = outermostFirst.find((column) => column !== host && holds(column, isClient));
  const isUser =
    leading.length >= 3 && user !== host && !holds(user, (value) => isAddress(value) || /^\d+\.\d+$/.test(value));
  const hostIndex = host && host === outermostFirst[0] && holds(columns[HOST], isHostName) ? HOST : host?.index;
  return { host: hostIndex, client: client?.index, user: isUser ? user.index : undefined };
}

function addedRoles(columns: readonly Column[]): Places {
  const extras = columns.slice(EXTRA, BEFORE);
  let free = [...extras, ...columns.slice(BETWEEN)];
  const places: Places = {};
  const take = (role: Role, column: Column | undefined): void => {
    places[role] ??= column?.index;
    free = free.filter(({ index }) => index !== places[role]);
  };
  for (const role of ADDED_ROLES) take(role, responseColumn(role, free));
  take(
    'agent',
    responseColumn('agent', free) ??
      free.find(
        (column) => column === extras[1] && holds(column, (value) => /[a-z]/i.test(value) && !isHostName(value)),
      ),
  );
  take(
    'lastModified',
    free.find((column) => holds(column, (value) => HTTP_DATE.test(value))),
  );
  // ingress-nginx ends in the upstream's address, length, time and status.
  const upstream = extras.findIndex((column) => holds(column, (value) => /^[\d.]+:\d+$/.test(value)));
  if (upstream >= 0 && holds(extras[upstream + 2], (value) => /^\d+\.\d{3}$/.test(value)))
    take('originTime', extras[upstream + 2]);
  return { ...places, ...visitorRoles(columns, free) };
}

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, ACCESS_LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  const labels = [...ACCESS_NAMES];
  const rows = sampleRows({ createSplitter: () => new AccessSplitter(BEFORE, labels) }, sample.head, SAMPLE_ROWS);
  const cells = rows.map((row) => row.cells);
  const roles = { ...addedRoles(columnsOf(labels, cells)), time: TIME, key: REQUEST, status: STATUS, size: SIZE };
  const used = Object.values(roles).filter((index): index is number => index !== undefined && index < BEFORE);
  const width = options.columns.size > 0 ? BEFORE : Math.max(...used) + 1;
  return tableParser(sample, options, {
    format: 'access',
    names: ACCESS_NAMES,
    roles,
    // A fair share of them can be garbage, so their values do not decide.
    holdsRequestLines: (column) => column === 'request',
    createSplitter: () => new AccessSplitter(width),
  });
}
