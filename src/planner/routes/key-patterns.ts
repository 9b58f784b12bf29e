// The prefixes by which an application groups the keys of a key-value store.
import { isLiteral } from '../../server/route-pattern.ts';
import { heaviest, type Usage } from './usage.ts';

const MOST_PREFIXES = 11;
const LEAST_SHARE = 0.01;
/** Up to three words, each with its separator, before the part that names one object: `shop:v2:item:` of `shop:v2:item:7`. */
const PREFIX = /^(?::?\d:)?(?:(?:[a-z][a-z_-]{0,30}|v\d)[:.](?=.)){1,3}|^[a-z][a-z_-]{0,30}(?=\d)/i;

/** The prefix, then each shorter one, down to its first word. */
function shortenings(prefix: string): string[] {
  const shorter = prefix.replace(/[^:.]*[:.]?$/, '');
  return shorter ? [prefix, ...shortenings(shorter)] : [prefix];
}

/** The longest first, and last `*`, which takes the rest. */
export function keyPatterns({ requests, keyName, total }: Usage): string[] {
  const prefixes = heaviest(
    requests.keys(),
    (key) => (requests[key] > 0 ? PREFIX.exec(keyName(key))?.[0] : undefined),
    (key) => requests[key],
  );
  // A rare prefix, which may hold a user's name, joins its parent.
  const gathered = heaviest(
    prefixes,
    ({ name, weight }) => (weight >= total * LEAST_SHARE ? name : shortenings(name).at(-1)),
    ({ weight }) => weight,
  );
  const chosen = gathered.filter(({ name, weight }) => weight >= total * LEAST_SHARE && isLiteral(name));
  const names = chosen.slice(0, MOST_PREFIXES).map(({ name }) => name);
  return [...names.sort((a, b) => b.length - a.length), ''].map((prefix) => `${prefix}*`);
}
