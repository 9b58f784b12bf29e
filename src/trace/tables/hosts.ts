// Whether a column of host names holds the site's or the client's. Logs call both "host".
import { mostly } from '../fields/names.ts';
import { type Column, distinctValues } from './columns.ts';

const HOST_NAME = /^(?=.{1,260}$)(([\w-]+\.)+[a-z][a-z\d-]*[a-z]|localhost)(:\d+)?$/i;
const ADDRESS = /^(\d{1,3}(\.\d{1,3}){3}(:\d+)?|\[?[\da-f]*:[\da-f]*:[\da-f:.]*(\](:\d+)?)?)$/i;
/** As providers name their customers' addresses. */
const CUSTOMER_NAME = /\d+[.-]\d+[.-]\d+|^(a?dsl|ppp|dial(up)?|dyn|dhcp|pool|cable|cpe|client|crawl)[.-]?\d/i;
/** A site may answer to this many names with the same files. */
const MOST_ALIASES = 3;
const MOST_SITES_UNPROVEN = 20;

export const isHostName = (value: string): boolean => HOST_NAME.test(value);
export const isAddress = (value: string): boolean => ADDRESS.test(value);

/** Of the paths that come again under another host, the share whose size is then the same. NaN if there are few. */
function agreement(host: Column, key: Column, size: Column | undefined): number {
  const latest = new Map<string, number>();
  let [pairs, same] = [0, 0];
  for (const [row, path] of key.cells.entries()) {
    if (!size || !/^[1-9]/.test(size.cells[row])) continue;
    const before = latest.get(path) ?? row;
    latest.set(path, row);
    if (host.cells[before] === host.cells[row]) continue;
    pairs++;
    if (size.cells[before] === size.cells[row]) same++;
  }
  return pairs < 3 ? Number.NaN : same / pairs;
}

/** Clients are many, and all get the same files. Sites are few, or have files of their own. */
export function holdsSites(host: Column, key: Column, size: Column | undefined): boolean {
  const names = host.values.filter((value) => /[g-z]/i.test(value));
  if (names.length * 2 <= host.values.length || mostly(names, (name) => CUSTOMER_NAME.test(name), 0.3)) return false;
  const distinct = distinctValues(host);
  const share = agreement(host, key, size);
  // web1 and web2 are machines, if they have the same files.
  const areNumbered = distinct > 1 && new Set(names.map((name) => name.replace(/\d+/g, ''))).size === 1;
  if (areNumbered && share >= 0.5) return false;
  if (distinct <= MOST_ALIASES || mostly(names, (name) => /:\d+$|^www\./.test(name), 0.5)) return true;
  if (!Number.isNaN(share)) return share < 0.5;
  const domains = new Set(names.map((name) => name.split('.').slice(-2).join('.')));
  return distinct <= MOST_SITES_UNPROVEN && domains.size <= MOST_ALIASES;
}
