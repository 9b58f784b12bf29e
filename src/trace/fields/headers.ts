// What a logged header or cache status says about sharing, as a row's marks.
import { LOGGED_MISS, LOGGED_OTHER, NOT_ELIGIBLE } from '../events/marks.ts';
import {
  AUTHENTICATED,
  DECLARED_PRIVATE,
  LOGGED_BYPASS,
  LOGGED_HIT,
  MUST_REVALIDATE,
  PUBLIC_HEADERS,
  STATIC_TYPE,
  VARIES_BY_CLIENT,
} from '../evidence.ts';

/** The words of nginx, Varnish, Squid, Cloudflare, CloudFront, Fastly, Front Door and RFC 9211. The first match counts. */
const CACHE_STATUSES: readonly (readonly [RegExp, number])[] = [
  [/^private_nostore$/, DECLARED_PRIVATE | LOGGED_OTHER],
  [/^(dynamic|config_nocache|cache_noconfig)$/, NOT_ELIGIBLE | LOGGED_OTHER],
  [/^(tcp_)?(bypass|pass|pipe|uncacheable|hit-?(for-)?(pass|miss))\b|fwd=bypass/, LOGGED_BYPASS | LOGGED_OTHER],
  [/^(miss, ?)*([a-z]+_)*(refresh|originshield)?hit(\b|_)|; ?hit\b|refresh_unmodified/, LOGGED_HIT],
  [/^(stale|updating|revalidated|true|yes|1)$/, LOGGED_HIT],
  [/^(tcp_)?miss(\b|_)|fwd=(uri-)?miss|^(false|no|0)$/, LOGGED_MISS],
  [/^(expired|error|redirect|synth|unknown|tcp_\w+|none[_/]\w+)\b|fwd=/, LOGGED_OTHER],
];

export function cacheStatusMarks(text: string): number {
  const lower = text.toLowerCase();
  return CACHE_STATUSES.find(([pattern]) => pattern.test(lower))?.[1] ?? 0;
}

/** RFC 9111, section 5.2.2. With a list of fields, `private` and `no-cache` bear on those fields alone. */
export function cacheControlMarks(text: string): number {
  const lifetime = lifetimeOf(text);
  if (lifetime === undefined) return DECLARED_PRIVATE;
  if (lifetime === 0) return MUST_REVALIDATE;
  return Number.isFinite(lifetime) || /\bpublic\b/.test(directives(text)) ? PUBLIC_HEADERS : 0;
}

const directives = (cacheControl: string): string => cacheControl.toLowerCase().replaceAll('%20', ' ');

/** The seconds for which a shared cache may serve a response unchecked. Undefined if it may not keep it at all. */
export function lifetimeOf(cacheControl: string): number | undefined {
  const lower = directives(cacheControl);
  if (/\b(private(?!=)|no-store)/.test(lower)) return undefined;
  if (/\bno-cache(?!=)/.test(lower)) return 0;
  const age = /\bs-maxage=(?:\\?"|\\x22)?(\d+)/.exec(lower) ?? /\bmax-age=(?:\\?"|\\x22)?(\d+)/.exec(lower);
  return age ? Number(age[1]) : Number.POSITIVE_INFINITY;
}

/** RFC 9111, section 3.5: `max-age` alone does not let a shared cache keep an authorised response. */
export function allowsAuthorised(cacheControl: string): boolean {
  return /\b(public|s-maxage)\b/i.test(cacheControl);
}

export function varyMarks(text: string): number {
  if (text.includes('*')) return DECLARED_PRIVATE;
  return /(^|[\s,])(cookie|authorization)\b/i.test(text) ? VARIES_BY_CLIENT : 0;
}

export function contentTypeMarks(text: string): number {
  return /^(image|font|audio|video)\/|^text\/css|^(text|application)\/(x-)?(javascript|wasm|font)/i.test(text)
    ? STATIC_TYPE
    : 0;
}

/** Weighs one line's marks against each other. What the logged cache served, it did share. */
export function settled(marks: number): number {
  let kept = marks;
  if (kept & NOT_ELIGIBLE && !(kept & PUBLIC_HEADERS)) kept |= LOGGED_BYPASS;
  if (kept & LOGGED_HIT) kept &= ~(AUTHENTICATED | VARIES_BY_CLIENT);
  return kept & (DECLARED_PRIVATE | AUTHENTICATED | VARIES_BY_CLIENT) ? kept & ~PUBLIC_HEADERS : kept;
}
