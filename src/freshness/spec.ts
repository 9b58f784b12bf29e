import { InputError } from '../base/errors.ts';
import { parseCount, parseTtl, type Ttl } from '../base/quantities.ts';
import { quote } from '../base/text.ts';

const PLAIN_SCHEMES = ['none', 'reactive', 'remove', 'renew'] as const;
const TTL_SCHEMES = ['ttl-miss', 'ttl-request', 'ttl-periodic', 'ttl-shared'] as const;

export type TtlScheme = (typeof TTL_SCHEMES)[number];

/** The ways in which one key's timer can be reset. */
export type Reset = Exclude<TtlScheme, 'ttl-shared'>;

/** To any one key, a period that all keys share is like a period of its own. */
export const resetOf = (scheme: TtlScheme): Reset => (scheme === 'ttl-shared' ? 'ttl-periodic' : scheme);

export interface TtlSpec {
  readonly scheme: TtlScheme;
  /** `given` takes each key's own TTL, in seconds, from the trace or the catalog. */
  readonly ttl: Ttl | 'given';
}

type Invalidation =
  | { readonly scheme: (typeof PLAIN_SCHEMES)[number] }
  | { readonly scheme: 'renew-top'; readonly renewed: number | 'auto' };

export type FreshnessSpec = {
  /** As it was typed. */
  readonly text: string;
  /** The timer that an invalidation scheme has as well, as in `remove+ttl-miss:1h`. */
  readonly timer?: TtlSpec;
} & (Invalidation | TtlSpec);

export const FRESHNESS_FORMS =
  'none, ttl-miss:T, ttl-request:T, ttl-periodic:T, ttl-shared:T, reactive, remove, renew, renew-top:N, renew-top:auto, or a pair such as remove+ttl-miss:T';

function parseSingle(value: string, option: string): FreshnessSpec {
  const text = String(value).trim();
  const [name, ...rest] = text.split(':').map((part) => part.trim().toLowerCase());
  const argument = rest.join(':');
  const plain = PLAIN_SCHEMES.find((scheme) => scheme === name);
  if (plain && rest.length === 0) return { text, scheme: plain };
  const timed = TTL_SCHEMES.find((scheme) => scheme === name);
  if (timed) {
    if (!argument) throw new InputError(`${option}: ${timed} needs a TTL, as in ${timed}:60s or ${timed}:500req.`);
    return { text, scheme: timed, ttl: argument === 'given' ? argument : parseTtl(argument, `${option} ${timed}`) };
  }
  if (name === 'renew-top') {
    if (!argument) throw new InputError(`${option}: renew-top needs a count, as in renew-top:100 or renew-top:auto.`);
    const renewed = argument === 'auto' ? argument : parseCount(argument, `${option} renew-top`, 0);
    return { text, scheme: name, renewed };
  }
  throw new InputError(`${option}: ${quote(value)} is not a freshness scheme; use ${FRESHNESS_FORMS}.`);
}

export function parseFreshness(value: string, option = 'freshness'): FreshnessSpec {
  // A plus before a digit belongs to a number.
  const parts = String(value)
    .split(/\+(?=\s*[a-z])/i)
    .map((part) => parseSingle(part, option));
  if (parts.length === 1) return parts[0];
  const [invalidation, timer] = [parts.find(neverStale), parts.find(hasTtl)];
  if (parts.length > 2 || !invalidation || !timer) {
    throw new InputError(
      `${option}: ${quote(value)} must join one invalidation scheme and one timer, as in remove+ttl-miss:1h.`,
    );
  }
  return { ...invalidation, text: value.trim(), timer: { scheme: timer.scheme, ttl: timer.ttl } };
}

/** The scheme's timer, whether that is all of it or goes with invalidation. */
export function timerOf(spec: FreshnessSpec): TtlSpec | undefined {
  return hasTtl(spec) ? spec : spec.timer;
}

/** Whether a timer is all that the scheme has. */
export function hasTtl(spec: FreshnessSpec): spec is FreshnessSpec & TtlSpec {
  return 'ttl' in spec;
}

/** Whether the scheme rules out stale hits, whatever the traffic. */
export function neverStale(spec: FreshnessSpec): boolean {
  return spec.scheme !== 'none' && !hasTtl(spec);
}
