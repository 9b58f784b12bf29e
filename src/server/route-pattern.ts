// Patterns that a person can read and a server can match.
// In a path's pattern, `*` stands for anything within one segment, `**` for anything at all, `{id}` for a number, `{slug}`
// for three or more words with hyphens, and `{a,b}` for either word: `/products/{id}/*`, `/assets/**.{css,js}`. A host
// may come before it. A key's pattern is a prefix and a star, with no slash: `user:*`.

/** A URL from a log is a stranger's text, so a pattern spells out only what is inert in every configuration language. */
const LITERAL = /^[\w.~:-]+$/;
const PATTERN = /^(?:[\w.~:/*-]|\{[\w-]+(?:,[\w-]+)*\})+$/;
const HOST = /^[a-z\d][a-z\d.-]*$/;
export const SLUG = '[a-z0-9]+-[a-z0-9]+(?:-[a-z0-9]+)+';

const PARTS: Readonly<Record<string, string>> = {
  '**': '.*',
  '*': '[^/]*',
  '{id}': '[0-9]+',
  '{slug}': SLUG,
  '.': '[.]',
  '{': '(?:',
  ',': '|',
  '}': ')',
};

export interface RouteRule {
  readonly pattern: string;
  /** In seconds. Infinity where copies need not expire, and null where the route is not cached. */
  readonly ttl: number | null;
  /** Whether the user says that it is the same for everybody, whatever their cookies. */
  readonly vouched?: boolean;
}

/** Whether this part of a URL or key may stand in a pattern as it is. */
export function isLiteral(text: string): boolean {
  return LITERAL.test(text) && !/^\.+$/.test(text);
}

/** A URL's pattern as its host, which is empty if any will do, and its path. */
export function splitPattern(pattern: string): [host: string, path: string] {
  const start = Math.max(0, pattern.indexOf('/'));
  return [pattern.slice(0, start), pattern.slice(start)];
}

export function isPattern(text: string): boolean {
  const [host] = splitPattern(text);
  return PATTERN.test(text) && (host === '' || HOST.test(host));
}

function expressionOf(text: string): string {
  return text.replace(/\*\*+|\{(?:id|slug)\}|[*.{,}]/g, (part) => PARTS[part] ?? PARTS['**']);
}

/** The regular expression, in a form that JavaScript and PCRE read alike, for a path without its host or query. */
export function pathExpression(pattern: string): string {
  if (!isPattern(pattern)) throw new Error('A route has a pattern that is not safe to print.');
  return `^${expressionOf(splitPattern(pattern)[1])}$`;
}

/** The same for its host, with no anchors, or undefined if any host will do. */
export function hostExpression(pattern: string): string | undefined {
  const [host] = splitPattern(pattern);
  return HOST.test(host) ? expressionOf(host) : undefined;
}

/**
 * The host and the path of a key, which is `[scheme://][host]/path[?query]`. The host is empty unless a pattern could
 * spell it, and a key that is no URL counts as a file at the root.
 */
export function splitKey(key: string): [host: string, path: string] {
  const query = key.indexOf('?');
  const url = (query < 0 ? key : key.slice(0, query)).replace(/^https?:\/\//i, '');
  const start = url.indexOf('/');
  if (start <= 0) return ['', start < 0 ? `/${url}` : url];
  const host = url.slice(0, start).toLowerCase().replace(/:\d+$/, '');
  return [HOST.test(host) ? host : '', url.slice(start)];
}

/** Gives the place of the first pattern that a key matches, or -1. */
export function routeMatcher(patterns: readonly string[]): (key: string) => number {
  if (patterns.some((pattern) => !pattern.includes('/'))) {
    const prefixes = patterns.map((pattern) => pattern.slice(0, -1));
    return (key) => prefixes.findIndex((prefix) => key.startsWith(prefix));
  }
  const tests = patterns.map((pattern) => ({
    host: splitPattern(pattern)[0],
    path: new RegExp(pathExpression(pattern)),
  }));
  return (key) => {
    const [host, path] = splitKey(key);
    return tests.findIndex((test) => (test.host === '' || test.host === host) && test.path.test(path));
  };
}

/** Whether every URL that matches `narrow` matches `wide`. Each wildcard is tried with a text that only it takes. */
export function isWithin(narrow: string, wide: string): boolean {
  const probesOf = (text: string): string[] => {
    const [, before, choices, after] = /^(.*)\{(.*)\}(.*)$/.exec(text) ?? [];
    return choices === undefined ? [text] : choices.split(',').flatMap((choice) => probesOf(before + choice + after));
  };
  const filled = narrow.replaceAll('{id}', '90817263').replaceAll('{slug}', 'q9-z8-x7').replaceAll('**', '%/%');
  const match = routeMatcher([wide]);
  return probesOf(filled.replaceAll('*', '%')).every((probe) => match(probe) === 0);
}
