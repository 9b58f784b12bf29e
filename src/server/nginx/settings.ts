import {
  ALLOWS_SHARING,
  AMBIGUOUS_URL,
  COOKIE_COMMENT,
  decidingRoutes,
  FILE_URL,
  FORBIDS_STORING,
  isCached,
  LASTING_STATUSES,
  LONGEST_MISSING_TTL,
  MISSING_STATUSES,
  PAGE_TYPES,
  urlExpression,
  vouchedRoutes,
} from '../http-rules.ts';
import { hostExpression, type RouteRule } from '../route-pattern.ts';
import type { Advice, ServerPolicy } from '../server.ts';
import { padded, spellBytes, spellSeconds, wholeSeconds } from '../spelling.ts';
import { NODE_BYTES } from './model.ts';

const DAY = 86_400;
/** Left at its default of ten minutes, `inactive` would cut every longer TTL short. */
const LEAST_INACTIVE = 30 * DAY;
/** A zone that fills evicts as `max_size` does, and room in it is cheap. */
const ZONE_HEADROOM = 4;

function cachePath({ bytes, entries }: Advice, { settings }: ServerPolicy, ttls: readonly number[]): string {
  const zone = settings.keys_zone ?? Math.max(1, Math.ceil((entries * ZONE_HEADROOM * NODE_BYTES) / 2 ** 20)) * 2 ** 20;
  const inactive = settings.inactive ?? Math.max(LEAST_INACTIVE, ...ttls.map((ttl) => Math.ceil(ttl / DAY) * DAY));
  const limits = `keys_zone=unstale:${spellBytes(zone)} max_size=${spellBytes(bytes)} inactive=${spellSeconds(inactive)}`;
  return `proxy_cache_path /var/cache/nginx-unstale levels=1:2 ${limits} use_temp_path=off;`;
}

/** What a map of these routes tests, and each one's expression for it. The host is left out unless one needs it. */
function matching(routes: readonly RouteRule[]): { subject: string; expressions: string[] } {
  const byHost = routes.some(({ pattern }) => hostExpression(pattern));
  const start = (pattern: string): string => (byHost ? `^${hostExpression(pattern) ?? '[^/]*'}` : '^');
  const expressions = routes.map(({ pattern }) => start(pattern) + urlExpression(pattern).slice(1));
  return { subject: byHost ? '$host$request_uri' : '$request_uri', expressions };
}

function routeMap(routes: readonly RouteRule[]): string[] {
  const { subject, expressions } = matching(routes);
  // Many origins ignore letter case, so a route that is not cached does too.
  const tests = padded(routes.map((route, index) => `"~${isCached(route) ? '' : '*'}${expressions[index]}"`));
  return [
    '# Each route\'s TTL. The first match applies, and "" is not cached.',
    `map ${subject} $unstale_route {`,
    '    default "";',
    `    "~*${AMBIGUOUS_URL}" "";  # such as /static/../account`,
    ...routes.map((route, index) => `    ${tests[index]} ${isCached(route) ? spellSeconds(route.ttl) : '""'};`),
    '}',
  ];
}

const GUARD_MAPS = [
  '# Only GET and HEAD use the cache, and never with Authorization.',
  'map $request_method:$http_authorization $unstale_ttl { default ""; GET: $unstale_route; HEAD: $unstale_route; }',
  'map $unstale_ttl $unstale_zone { default unstale; "" off; }',
  '# These answers are never stored, nor is one that sets a cookie. Vary is respected.',
  // Before version 1.23, only the variable of what is sent on holds every Cache-Control line.
  'map $upstream_http_x_accel_expires,$upstream_http_cache_control,$sent_http_cache_control $unstale_private {',
  `    "~*^0,|${FORBIDS_STORING}" 1;`,
  '}',
];

function cookieMaps(routes: readonly RouteRule[]): string[] {
  const { subject, expressions } = matching(vouchedRoutes(routes));
  const shared = expressions.map((expression) => `"~${expression}" shared; `);
  return [
    ...COOKIE_COMMENT,
    `map ${subject} $unstale_kind { ${shared.join('')}"~${FILE_URL}" file; }`,
    `map $upstream_http_content_type $unstale_page { "~*${PAGE_TYPES}" page; }`,
    `map $upstream_http_cache_control $unstale_public { "~*${ALLOWS_SHARING}" public; }`,
    'map $unstale_public:$unstale_kind$unstale_page $unstale_personal { default $http_cookie; :file ""; ~public|shared ""; }',
  ];
}

function validity(ttl: number): string[] {
  const valid = (statuses: readonly number[], seconds: number): string =>
    `proxy_cache_valid ${statuses.join(' ')} ${spellSeconds(seconds)};`;
  if (ttl <= LONGEST_MISSING_TTL) return [valid([...LASTING_STATUSES, ...MISSING_STATUSES], ttl)];
  return [valid(LASTING_STATUSES, ttl), valid(MISSING_STATUSES, LONGEST_MISSING_TTL)];
}

/**
 * `proxy_cache_valid` takes no variable, so each further TTL needs a location. Nested ones inherit the operator's
 * headers and access rules. They are reached by a rewrite, since a nested expression would take requests from the
 * operator's other locations, such as one that denies hidden files.
 */
function furtherTtls(ttls: readonly number[]): string[] {
  if (ttls.length === 0) return [];
  const location = (ttl: number): string[] => [
    `if ($unstale_ttl = ${spellSeconds(ttl)}) { rewrite ^ /.unstale/${spellSeconds(ttl)} last; }`,
    `location = /.unstale/${spellSeconds(ttl)} {`,
    '    internal; rewrite ^ $unstale_uri break; proxy_pass http://YOUR_UPSTREAM;',
    `    ${validity(ttl).join(' ')}`,
    '}',
  ];
  return [
    '# nginx takes one TTL for each location. These inherit all but proxy_pass: put yours in place of YOUR_UPSTREAM.',
    '# After a "rewrite ... break" of yours these lines would not run, and their routes would not be cached.',
    'set $unstale_uri $uri;',
    ...ttls.flatMap(location),
  ];
}

export function nginxSettings(advice: Advice, policy: ServerPolicy): string {
  const ttls = [...new Set(advice.routes.filter(isCached).map(({ ttl }) => wholeSeconds(ttl)))];
  const further = ttls.slice(1);
  // A request that never reached its own TTL's location must not be stored with the first TTL.
  const astray = further.map((ttl) => `${spellSeconds(ttl)}: 1;`);
  const minUses = policy.settings.min_uses ?? 1;
  return [
    '# In the http block:',
    cachePath(advice, policy, ttls),
    ...routeMap(decidingRoutes(advice.routes)),
    ...GUARD_MAPS,
    ...cookieMaps(advice.routes),
    ...(further.length > 0 ? [`map $unstale_ttl:$unstale_uri $unstale_astray { ${astray.join(' ')} }`] : []),
    '',
    '# In the "location /" block that has your proxy_pass, at its end:',
    'proxy_cache $unstale_zone;',
    // The operator's own rewrites may send one URL to several places, as for image formats.
    'proxy_cache_key "$scheme://$host$request_uri $uri";',
    ...(minUses > 1 ? [`proxy_cache_min_uses ${minUses};`] : []),
    'proxy_ignore_headers Cache-Control Expires X-Accel-Expires;  # the TTLs here apply instead',
    `proxy_no_cache $unstale_private $unstale_personal${further.length > 0 ? ' $unstale_astray' : ''};`,
    ...ttls.slice(0, 1).flatMap(validity),
    ...furtherTtls(further),
  ].join('\n');
}
