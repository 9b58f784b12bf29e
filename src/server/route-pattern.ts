// Patterns that a person can read and a server can match.
// In a path's pattern, `*` stands for anything within one segment, `**` for anything at all, and `{a,b}` for either word:
// `/products/*/reviews`, `/api/**`, `/**.{css,js}`. A key's pattern is a prefix and a star: `user:*`.

/** A URL from a log is a stranger's text, so a pattern spells out only what is inert in every configuration language. */
const LITERAL = /^[\w.~:-]+$/;
const PATTERN = /^(?:[\w.~:/*-]|\{\w+(?:,\w+)*\})+$/;

export interface RouteRule {
  readonly pattern: string;
  /** In seconds. Infinity where copies need not expire, and null where the route is not cached. */
  readonly ttl: number | null;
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
  const PARTS: Record<string, string> = { '**': '.*', '*': '[^/]*', '.': '[.]', '{': '(?:', ',': '|', '}': ')' };
  return `^${pattern.replace(/\*\*+|[*.{,}]/g, (part) => PARTS[part.slice(0, 2)])}$`;
}
