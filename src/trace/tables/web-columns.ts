// The columns of a web log that its names do not give away.
import { mostly, NAMES, SITE_NAMES } from '../fields/names.ts';
import { type Column, columnsNamed, holdsNumbers, holdsUrls, nameRank } from './columns.ts';
import { holdsSites, isHostName } from './hosts.ts';

const HTTP_STATUS = /^(10[01]|20[0-6]|30[0-8]|4[0-5]\d|499|5[0-2]\d)$/;
/** Names that have "host" or "bytes" in them, but belong to something other than the site or its response. */
const NOT_THE_SITE = /client|remote|refer|upstream|origin|backend|sni|agent|(^|\.)host\./i;
const NOT_THE_RESPONSE = /req|rec[ev]|read|upstream|origin|header|overhead|range|^cs|[_.]in$/i;
const TELLING_REPEATS = 3;

const hasLetters = (value: string): boolean => /[g-z]/i.test(value);

/** Beside URLs, a column of nothing but HTTP's status codes, among them 200. */
export function statusByContent(free: readonly Column[]): Column | undefined {
  const holdsStatuses = (column: Column): boolean =>
    column.values.includes('200') &&
    mostly(column.values, (value) => HTTP_STATUS.test(value), 0.95) &&
    nameRank(column, [...NAMES.size, ...NAMES.ttl, ...NAMES.key]) < 0;
  return free.some(holdsUrls) ? free.find(holdsStatuses) : undefined;
}

/** Whether a column has whole numbers that differ between URLs, and mostly stay the same for each. */
function followsUrl({ cells }: Column, urls: readonly string[]): boolean {
  const latest = new Map<string, string>();
  let [repeats, same] = [0, 0];
  for (const [row, url] of urls.entries()) {
    if (!/^[1-9]\d*$/.test(cells[row])) continue;
    if (latest.has(url)) repeats++;
    if (latest.get(url) === cells[row]) same++;
    latest.set(url, cells[row]);
  }
  const sizes = [...new Set(latest.values())].map(Number);
  return (
    repeats >= TELLING_REPEATS && same >= repeats * 0.6 && sizes.length >= latest.size / 2 && Math.max(...sizes) > 99
  );
}

export function responseSizeByContent(
  free: readonly Column[],
  key: Column,
  host: Column | undefined,
): Column | undefined {
  const numeric = free.filter((column) => holdsNumbers(column) && !NOT_THE_RESPONSE.test(column.name));
  const urls = key.cells.map((path, row) => `${host?.cells[row]} ${path}`);
  return (
    numeric.find(({ name }) => /size|byte|len(gth)?\b/i.test(name)) ??
    numeric.find((column) => !/id$|hash|port|ttl|age/i.test(column.name) && followsUrl(column, urls))
  );
}

/** The column of the site's host: one that has such a name, or else a guess. `passedOver` has the name, but not the values. */
export function siteHost(
  free: readonly Column[],
  key: Column,
  size: Column | undefined,
): { named?: Column; guessed?: Column; passedOver?: Column } {
  const certain = columnsNamed(free, SITE_NAMES).find(({ values }) => values.some(hasLetters));
  if (certain) return { named: certain };
  const isSite = (column: Column): boolean => holdsSites(column, key, size);
  const possible = free.filter(({ name }) => !NOT_THE_SITE.test(name));
  const byName = columnsNamed(possible, NAMES.host).filter(({ name, values }) =>
    mostly(values, /host$/i.test(name) ? hasLetters : isHostName, 0.5),
  );
  const named = byName.find(isSite);
  if (named) return { named };
  const mayBeHost = ({ name, values }: Column): boolean =>
    /^$|site|host|domain|^captured/i.test(name) && mostly(values, isHostName);
  const guessed = possible.filter(mayBeHost).find(isSite);
  return guessed ? { guessed } : { passedOver: byName[0] };
}
