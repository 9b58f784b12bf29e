// A web log whose template names its fields.
import { NAMES, rankOf } from '../fields/names.ts';
import { ROLES, type Role } from '../fields/role.ts';
import type { FileParser } from '../formats/format.ts';
import type { ReadOptions } from '../options.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import type { Table } from './table.ts';
import { tableParser } from './table-parser.ts';
import { nginxPieces, type Template, TemplateSplitter, templateOf } from './template.ts';

/** A request line comes first, as it has the method too. Of the paths, only `uri` lacks the query. */
export const KEY_VARIABLES = ['request', 'request_uri', 'uri', 'document_uri', 'object_key'];

/** To nginx, this is the machine that wrote the line, and not the site. */
const MACHINE = 'hostname';

function rolesOf(names: readonly string[]): Partial<Record<Role, number>> {
  const key = KEY_VARIABLES.map((name) => names.indexOf(name)).find((index) => index >= 0) ?? -1;
  const roles: Partial<Record<Role, number>> = { key };
  const lacks = (role: Role): boolean =>
    role === 'key' ||
    (role === 'query' && !/^(document_)?uri$/.test(names[key])) ||
    (role === 'op' && names[key] === 'request');
  for (const role of ROLES.filter((each) => !lacks(each))) {
    const taken = Object.values(roles);
    const ranks = names.map((name, index) =>
      taken.includes(index) || name === MACHINE ? -1 : rankOf(name, NAMES[role]),
    );
    const best = Math.min(...ranks.filter((rank) => rank >= 0));
    if (Number.isFinite(best)) roles[role] = ranks.indexOf(best);
  }
  // To nginx, `$host` is the name that the client asked for, and `$server_name` only the first in its configuration.
  if (names[roles.host ?? -1] === 'server_name' && names.includes('host')) roles.host = names.indexOf('host');
  if (roles.client === roles.host) roles.client = undefined;
  return roles;
}

/** A caller who names an access log's `extra` columns has chosen to read it as one. */
export function fitsVendor(sample: TextSample, { columns }: ReadOptions, line: RegExp): boolean {
  return ![...columns.values()].some((name) => /^extra\d+$/.test(name)) && linesMatch(sample, line);
}

export function templateParser(
  sample: TextSample,
  options: ReadOptions,
  given: string | Template,
  table: Pick<Table, 'format' | 'originUnit' | 'sizesHaveHeaders'>,
): Promise<FileParser> {
  const template = typeof given === 'string' ? templateOf(nginxPieces(given)) : given;
  const names = template.fields.map(({ name }) => name);
  return tableParser(sample, options, {
    ...table,
    names,
    roles: rolesOf(names),
    hasOtherRoles: true,
    holdsRequestLines: (column) => column === 'request',
    createSplitter: () => new TemplateSplitter(template),
  });
}
