// Which routes a shared HTTP cache may keep. A rule applies to every URL that matches it, not only to those in the log,
// so a route is cached only on evidence that it is public, and what objects to that gets a rule of its own before it.

import { sumOf } from '../../base/arrays.ts';
import { isLiteral, isWithin } from '../../server/route-pattern.ts';
import { describeEvidence, LOGGED_BYPASS, LOGGED_HIT, MUST_REVALIDATE, PUBLIC_HEADERS } from '../../trace/evidence.ts';
import { type Path, PRIVATE, PUBLIC, UNDECLARED } from './paths.ts';
import { serverMatcher } from './rules.ts';
import type { UrlPattern } from './url-patterns.ts';
import { heaviest } from './usage.ts';

const MOST_EXCEPTIONS = 8;
/** The share of a route's repeated requests that must be for URLs which are known to be public. */
const NEARLY_ALL = 0.9;
/** A URL that came back this often with no sign of being public is not like its public neighbours. */
const TELLING_REPEATS = 10;
export const UNPROVEN = 'not known to be public';

export type Basis = 'static files' | 'its headers' | 'hits in the log' | 'your word';

/** A route has a basis for caching it, or a reason against, or neither where the question does not arise. */
export interface Route {
  readonly pattern: string;
  readonly basis?: Basis;
  readonly reason?: string;
  /** Whether the user's word would overrule that reason. */
  readonly isVouchable?: boolean;
  /** Whether the user's word has overruled a logged cache that passed it by. */
  readonly wasBypassed?: boolean;
}

function reasonOf({ evidence }: Path): string {
  return describeEvidence(evidence) || (evidence & MUST_REVALIDATE ? 'must be checked before each use' : UNPROVEN);
}

function reasonAgainst(paths: readonly Path[]): string {
  return heaviest(paths, reasonOf, ({ requests }) => requests)[0]?.name ?? UNPROVEN;
}

function evidenceFor(pattern: string, paths: readonly Path[]): Basis | undefined {
  // Such a pattern matches the account pages that the log happens to lack.
  if (/^\/\*+(\/|$)/.test(pattern)) return undefined;
  const withEvidence = (bits: number): number =>
    sumOf(paths, ({ evidence, repeats }) => (evidence & bits ? repeats + 1 : 0));
  const unknown = sumOf(paths, ({ evidence, repeats }) => (evidence & PUBLIC ? 0 : repeats));
  if (withEvidence(PUBLIC) <= (withEvidence(PUBLIC) + unknown) * NEARLY_ALL) return undefined;
  if (withEvidence(PUBLIC_HEADERS | LOGGED_HIT) === 0) return 'static files';
  return withEvidence(PUBLIC_HEADERS) >= withEvidence(LOGGED_HIT) ? 'its headers' : 'hits in the log';
}

/** Rules for these paths alone: a whole template where it has no others. Undefined if a path cannot be spelt. */
function exceptionsFor(objectors: readonly Path[], others: readonly Path[]): Route[] | undefined {
  const shared = new Set(others.map(({ template }) => template));
  const byPattern = new Map<string, Path[]>();
  for (const path of objectors) {
    const isWhole = !shared.has(path.template) && !/\*[^/]*$/.test(path.template);
    const isSpelt = path.path.split('/').every((segment) => segment === '' || isLiteral(segment));
    if (!isWhole && !isSpelt && shared.has(path.template)) return undefined;
    const pattern = isWhole || !isSpelt ? path.template : path.path;
    if (!byPattern.get(pattern)?.push(path)) byPattern.set(pattern, [path]);
  }
  return Array.from(byPattern, ([pattern, paths]) => ({ pattern, reason: reasonAgainst(paths) }));
}

function judge({ pattern, isStatic }: UrlPattern, paths: readonly Path[], vouched: readonly string[]): Route[] {
  const isVouched = vouched.some((wide) => isWithin(pattern, wide));
  // That the logged cache passed a URL by is only its operator's choice, which the user may change.
  const damning = PRIVATE & ~(isVouched ? LOGGED_BYPASS : 0);
  const isUnlike = ({ evidence, repeats }: Path): boolean => !(evidence & PUBLIC) && repeats >= TELLING_REPEATS;
  const objects = (path: Path): boolean =>
    Boolean(path.evidence & damning) || (!isVouched && !isStatic && isUnlike(path));
  const [objectors, others] = [paths.filter(objects), paths.filter((path) => !objects(path))];
  const basis = isVouched ? 'your word' : isStatic ? 'static files' : evidenceFor(pattern, others);
  if (!basis || others.length === 0) return [{ pattern, reason: reasonAgainst(paths) }];

  // Every server refuses what the origin declares private, so those need no rule if there are too many.
  const undeclared = objectors.filter(({ evidence }) => evidence & UNDECLARED || !(evidence & PRIVATE));
  const exceptions = [objectors, undeclared]
    .map((excepted) => exceptionsFor(excepted, others))
    .find((rules) => rules && rules.length <= MOST_EXCEPTIONS && rules.every((rule) => rule.pattern !== pattern));
  const wasBypassed = others.some(({ evidence }) => evidence & LOGGED_BYPASS);
  if (exceptions) return [...exceptions, { pattern, basis, wasBypassed }];
  return [{ pattern, reason: `in part, ${reasonAgainst(undeclared)}` }];
}

export function safeRoutes(
  patterns: readonly UrlPattern[],
  paths: readonly Path[],
  vouched: readonly string[],
): Route[] {
  const match = serverMatcher(patterns, true);
  const members = patterns.map((): Path[] => []);
  for (const path of paths) members[match(path.path)]?.push(path);
  const isVouchable = (pattern: UrlPattern, own: readonly Path[]): boolean =>
    judge(pattern, own, [pattern.pattern]).some(({ basis }) => basis);
  return patterns.flatMap((pattern, index) => {
    const own = members[index];
    const routes = own.length > 0 ? judge(pattern, own, vouched) : [];
    return routes.length === 1 && routes[0].reason ? { ...routes[0], isVouchable: isVouchable(pattern, own) } : routes;
  });
}
