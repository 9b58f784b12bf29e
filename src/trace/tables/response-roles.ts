// The columns that say more of a web log's responses: by their names, or else by values that nothing else has.
import { LOGGED_OTHER } from '../events/marks.ts';
import { cacheStatusMarks } from '../fields/headers.ts';
import { mostly, NAMES, plainName } from '../fields/names.ts';
import type { Role } from '../fields/role.ts';
import { type Column, columnsNamed, nameRank } from './columns.ts';
import { isAddress, isHostName } from './hosts.ts';

type Test = (value: string) => boolean;

interface Signs {
  /** What the values of a column with the role's name must be. */
  readonly fits?: Test;
  /** Values that show the role, whatever the column is called. */
  readonly shows?: Test;
  /** Whether a column of that name counts even if it begins with blanks alone. */
  readonly mayBeBlank?: boolean;
}

const matching =
  (pattern: RegExp): Test =>
  (value) =>
    pattern.test(value);
const isCacheWord: Test = (value) =>
  !/^(\d|true|false|yes|no|error|unknown|redirect)$/i.test(value) &&
  (cacheStatusMarks(value) !== LOGGED_OTHER || /^expired$/i.test(value)) &&
  cacheStatusMarks(value) !== 0 &&
  !/[/.]/.test(value);

const SIGNS: Readonly<Partial<Record<Role, Signs>>> = {
  hit: { fits: (value) => cacheStatusMarks(value) !== 0, shows: isCacheWord },
  etag: { shows: matching(/^(W\/)?("|\\"|\\x22)[^"]+("|\\x22)$/), mayBeBlank: true },
  lastModified: { mayBeBlank: true },
  cacheControl: {
    shows: matching(/^(public|private|no-store|no-cache|must-revalidate|(s-maxage|max-age)=\d+)(,|$)/i),
    mayBeBlank: true,
  },
  setCookie: { shows: matching(/^[^\s=;]+=[^;]*; ?(path|expires|max-age|domain|httponly|secure)/i), mayBeBlank: true },
  vary: { mayBeBlank: true },
  contentType: { shows: matching(/^(text|image|application|font|video|audio)\/[\w.+-]+(;|$)/) },
  user: { mayBeBlank: true },
  agent: { shows: matching(/^(Mozilla|curl|Wget)\//) },
  client: { fits: (value) => isAddress(value.split(',')[0]) || isHostName(value) },
  originTime: { fits: matching(/^-?\d/) },
};

export const RESPONSE_ROLES = Object.keys(SIGNS) as Role[];

/** A browser sends Cache-Control, Content-Type and dates too, and those say nothing of the response. */
const isRequestHeader = ({ name }: Column): boolean =>
  /^(http_|cs\()|req(uest)?[._]?headers?[._]|^request_[A-Z]|referr?er/.test(name) && !/status|resp/i.test(name);

export function responseColumn(role: Role, free: readonly Column[]): Column | undefined {
  const { fits, shows, mayBeBlank } = SIGNS[role] as Signs;
  const names = NAMES[role];
  const named = columnsNamed(free, names).find(({ values }) => !fits || mostly(values, fits, 0.5));
  // Caddy lists the request's headers under a name that is otherwise passed over.
  const sent = (header: string): Column | undefined =>
    free.find(({ name }) => plainName(name).endsWith(`headers${header}`));
  const header = role === 'agent' ? sent('useragent') : role === 'user' ? sent('authorization') : undefined;
  const blank = mayBeBlank
    ? free.find((column) => column.values.length === 0 && nameRank(column, names) >= 0)
    : undefined;
  const shown = (column: Column): boolean =>
    shows !== undefined && (role === 'agent' || !isRequestHeader(column)) && mostly(column.values, shows, 0.6);
  return named ?? header ?? blank ?? free.find(shown);
}
