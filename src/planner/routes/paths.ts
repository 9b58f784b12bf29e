// A server's rules go by path, so the keys that differ only in host or query stand or fall together.
import { pathOf } from '../../server/route-pattern.ts';
import {
  ALWAYS_CHANGING,
  AUTHENTICATED,
  DECLARED_PRIVATE,
  LOGGED_BYPASS,
  LOGGED_HIT,
  MUST_REVALIDATE,
  PUBLIC_HEADERS,
  STATIC_TYPE,
  VARIES_BY_CLIENT,
} from '../../trace/evidence.ts';
import { templatesOf } from './templates.ts';
import type { Usage } from './usage.ts';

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

export function pathsOf({ requests, passes, keyName, evidenceOf }: Usage): Path[] {
  const byName = new Map<string, Path>();
  for (let key = 0; key < requests.length; key++) {
    if (requests[key] === 0) continue;
    const name = pathOf(keyName(key));
    const path = byName.get(name) ?? { path: name, template: '', requests: 0, repeats: 0, evidence: 0 };
    byName.set(name, path);
    path.requests += requests[key];
    path.repeats += Math.max(0, requests[key] - passes[key] - 1);
    path.evidence |= evidenceOf(key) & (passes[key] * 2 > requests[key] ? PRIVATE : PUBLIC | MUST_REVALIDATE);
  }
  const paths = [...byName.values()];
  for (const [index, template] of templatesOf(paths).entries()) paths[index].template = template;
  return paths;
}
