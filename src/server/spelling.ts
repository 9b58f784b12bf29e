// Amounts and routes as the servers' configurations spell them.
import { spellTtl } from '../base/format.ts';
import { NEVER } from '../base/time.ts';
import { isPattern, type RouteRule } from './route-pattern.ts';

const YEAR = 365 * 86_400;

/** Rounded up to whole KiB, in the largest of `k`, `m` and `g` that keeps it exact. */
export function spellBytes(bytes: number): string {
  const kibibytes = Math.ceil(bytes / 1024);
  if (kibibytes % 2 ** 20 === 0) return `${kibibytes / 2 ** 20}g`;
  return kibibytes % 1024 === 0 ? `${kibibytes / 1024}m` : `${kibibytes}k`;
}

/** HTTP counts whole seconds, and by custom a year stands for ever. */
export function wholeSeconds(ttl: number): number {
  return ttl === NEVER ? YEAR : Math.max(1, Math.round(ttl));
}

export function spellSeconds(seconds: number): string {
  return seconds === 0 ? '0s' : spellTtl({ amount: wholeSeconds(seconds), unit: 'seconds' });
}

/** The routes' patterns, padded to one width. */
export function patternColumn(routes: readonly RouteRule[]): string[] {
  if (!routes.every(({ pattern }) => isPattern(pattern)))
    throw new Error('A route has a pattern that is not safe to print.');
  return padded(routes.map(({ pattern }) => pattern));
}

export function padded(cells: readonly string[]): string[] {
  const width = Math.max(...cells.map((cell) => cell.length));
  return cells.map((cell) => cell.padEnd(width));
}
