// A server's rules go by path, so the keys that differ only in their query stand or fall together.
import { splitKey } from '../../server/route-pattern.ts';
import {
  ALWAYS_CHANGING,
  AUTHENTICATED,
  DECLARED_PRIVATE,
  LOGGED_BYPASS,
  LOGGED_HIT,
  MUST_REVALIDATE,
  NOT_FOUND,
  PUBLIC_HEADERS,
  STATIC_TYPE,
  VARIES_BY_CLIENT,
} from '../../trace/evidence.ts';
import { templatesOf } from './templates.ts';
import { heaviest, type Usage } from './usage.ts';

const MOST_HOSTS = 5;
const LEAST_HOST_SHARE = 0.002;

export const PUBLIC = PUBLIC_HEADERS | LOGGED_HIT | STATIC_TYPE;
/** The origin's headers do not give these away, so a server would store them unless a rule says not to. */
export const UNDECLARED = AUTHENTICATED | VARIES_BY_CLIENT | ALWAYS_CHANGING | LOGGED_BYPASS | MUST_REVALIDATE;
export const PRIVATE = UNDECLARED | DECLARED_PRIVATE;

export interface Path {
  readonly path: string;
  template: string;
  requests: number;
  /** The requests that a cache could have answered: all but each key's first, less those that pass by. */
  repeats: number;
  /** The evidence for sharing, and the evidence against it from the keys that it mostly condemned. */
  evidence: number;
}

/** The paths of one host, or with no host, of all those that have no rules of their own. */
export interface Site {
  readonly host: string;
  readonly paths: readonly Path[];
}

/** The busiest hosts, if there are several: one may be public where another is not. */
function hostsWorthRules({ requests, keyName, total }: Usage): string[] {
  const hostOf = (key: number): string | undefined => (requests[key] > 0 && splitKey(keyName(key))[0]) || undefined;
  const hosts = heaviest(requests.keys(), hostOf, (key) => requests[key]);
  const busy = hosts.filter(({ weight }) => weight >= total * LEAST_HOST_SHARE).slice(0, MOST_HOSTS);
  return busy.length > 1 ? busy.map(({ name }) => name) : [];
}

/** The hosts that the user has named get rules of their own too. The last site has no host. */
export function sitesOf(usage: Usage, named: readonly string[] = []): Site[] {
  const { requests, passes, keyName, evidenceOf } = usage;
  const sites = new Map(
    [...hostsWorthRules(usage), ...named.filter(Boolean), ''].map((host) => [host, new Map<string, Path>()]),
  );
  for (let key = 0; key < requests.length; key++) {
    if (requests[key] === 0) continue;
    const [host, name] = splitKey(keyName(key));
    const byName = (sites.get(host) ?? sites.get('')) as Map<string, Path>;
    const path = byName.get(name) ?? { path: name, template: '', requests: 0, repeats: 0, evidence: 0 };
    byName.set(name, path);
    path.requests += requests[key];
    // That a missing file is asked for again says nothing of where the site keeps its files.
    if (!(evidenceOf(key) & NOT_FOUND)) path.repeats += Math.max(0, requests[key] - passes[key] - 1);
    path.evidence |= evidenceOf(key) & (passes[key] * 2 > requests[key] ? PRIVATE : PUBLIC | MUST_REVALIDATE);
  }
  return Array.from(sites, ([host, byName]) => {
    const paths = [...byName.values()];
    for (const [index, template] of templatesOf(paths).entries()) paths[index].template = template;
    return { host, paths };
  });
}
