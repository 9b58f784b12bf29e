// Patterns that a person can read and a server can match.
// In a path's pattern, `*` stands for anything within one segment, `**` for anything at all, `{id}` for a number and `{a,b}`
// for either word: `/products/{id}/*`, `/api/**`, `/**.{css,js}`. A key's pattern is a prefix and a star: `user:*`.

/** A URL from a log is a stranger's text, so a pattern spells out only what is inert in every configuration language. */
const LITERAL = /^[\w.~:-]+$/;
const PATTERN = /^(?:[\w.~:/*-]|\{\w+(?:,\w+)*\})+$/;

const PARTS: Readonly<Record<string, string>> = {
  '**': '.*',
  '*': '[^/]*',
  '{id}': '[0-9]+',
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

export function isPattern(text: string): boolean {
  return PATTERN.test(text);
}

/** The regular expression, in a form that JavaScript and PCRE read alike, for a path without its host or query. */
export function pathExpression(pattern: string): string {
  if (!isPattern(pattern)) throw new Error('A route has a pattern that is not safe to print.');
  return `^${pattern.replace(/\*\*+|\{id\}|[*.{,}]/g, (part) => PARTS[part] ?? PARTS['**'])}$`;
}

/** The path of a key, which is `[host]/path[?query]`. A key that is no URL counts as a file at the root. */
export function pathOf(key: string): string {
  const [url] = key.replace(/^https?:\/\//i, '').split('?', 1);
  const start = url.indexOf('/');
  return start < 0 ? `/${url}` : url.slice(start);
}

/** Gives the place of the first pattern that a key matches, or -1. */
export function routeMatcher(patterns: readonly string[]): (key: string) => number {
  if (patterns.some((pattern) => !pattern.startsWith('/'))) {
    const prefixes = patterns.map((pattern) => pattern.slice(0, -1));
    return (key) => prefixes.findIndex((prefix) => key.startsWith(prefix));
  }
  const expressions = patterns.map((pattern) => new RegExp(pathExpression(pattern)));
  return (key) => {
    const path = pathOf(key);
    return expressions.findIndex((expression) => expression.test(path));
  };
}
