// What every HTTP cache is told, whatever its language. Expressions are in a form that JavaScript and PCRE read alike.
import { pathExpression, type RouteRule } from './route-pattern.ts';

/** A log does not show a response's headers, which are stored with it. This is a status line and about ten of them. */
export const RESPONSE_HEADER_BYTES = 300;

/** Answers kept for their route's TTL. A cache fetches the whole object for a 206 or a 304. */
export const LASTING_STATUSES: readonly number[] = [200, 203, 204, 301, 308];
/** Answers kept only briefly, since a file may be asked for a moment before it is deployed. */
export const MISSING_STATUSES: readonly number[] = [404, 410];
export const LONGEST_MISSING_TTL = 60;

/** In any letter case, in a response's Cache-Control. */
export const FORBIDS_STORING = 'private|no-store|no-cache';
export const ALLOWS_SHARING = 'public|s-maxage|max-age=0*[1-9]';
/** In any letter case, in a Content-Type: what an application writes for whoever is signed in. */
export const PAGE_TYPES = 'html|json';
export const FILE_URL = '^[^?]*[.]\\w+(?:[?]|$)';

/**
 * In any letter case: a URL whose path an origin may read as another, through an empty or dot segment, a parameter, a
 * backslash or an escape. The only escapes let through are of non-ASCII text and of punctuation with no meaning in a path.
 */
export const AMBIGUOUS_URL = '^[^?]*(?://|/[.]+(?:[/?]|$)|[;#\\x5c]|%(?!2[0-27-9c]|40|5[bd]|[89a-f][0-9a-f]))';

const AMBIGUOUS = new RegExp(AMBIGUOUS_URL, 'i');

/** Whether the settings refuse to cache this URL, which has no host, whatever its route. */
export function isAmbiguousUrl(url: string): boolean {
  return AMBIGUOUS.test(url);
}

/** A route's expression for a URL with its query, which no wildcard may reach: `/account?.css` is no style sheet. */
export function urlExpression(pattern: string): string {
  return pathExpression(pattern).replaceAll('[^/]', '[^/?]').replaceAll('.*', '[^?]*').replace(/\$$/, '(?:[?]|$)');
}

export function isCached(route: RouteRule): route is RouteRule & { readonly ttl: number } {
  return route.ttl !== null && route.ttl > 0;
}

/** The routes up to the last cached one. Those after it are not cached, like all that matches no route. */
export function decidingRoutes(routes: readonly RouteRule[]): readonly RouteRule[] {
  return routes.slice(0, routes.findLastIndex(isCached) + 1);
}

export function vouchedRoutes(routes: readonly RouteRule[]): RouteRule[] {
  return routes.filter((route) => route.vouched && isCached(route));
}

export const COOKIE_COMMENT: readonly string[] = [
  '# A request with a cookie is answered from the cache like any other, and the origin still sees the cookie.',
  '# Its answer is stored only if you shared its route, or its Cache-Control allows sharing, or it is a file',
  '# other than HTML or JSON. If a login guards such files, have the origin mark them private.',
];
