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
import { spellBytes, spellSeconds } from '../spelling.ts';
import { largestBody } from './model.ts';

/** A fetch that has to evict more objects than this fails, and the default is 50. */
const NUKE_LIMIT = 1_000_000;

const PURGERS = ['acl unstale_purgers { "127.0.0.1"; "::1"; }', ''];
const PURGE = [
  '# Send "PURGE /the/url", with its Host, whenever a URL changes. Only this machine may,',
  '# and a proxy on it must add X-Forwarded-For, by which its visitors are refused.',
  'if (req.method == "PURGE") {',
  '    if (client.ip !~ unstale_purgers || req.http.X-Forwarded-For ~ ",") { return (synth(403)); }',
  '    return (purge);',
  '}',
];

function block(head: string, lines: readonly string[]): string[] {
  return [`${head} {`, ...lines.map((line) => `    ${line}`), '}'];
}

function matches(request: 'req' | 'bereq', pattern: string, flags = ''): string {
  const host = hostExpression(pattern);
  const url = `${request}.url ~ "${flags}${urlExpression(pattern)}"`;
  return host ? `${request}.http.Host ~ "^${host}(?::[0-9]+)?$" && ${url}` : url;
}

function lookup(route: RouteRule): string {
  // Many origins ignore letter case, so a route that is not cached does too.
  const [flags, action] = isCached(route) ? ['', 'hash'] : ['(?i)', 'pass'];
  return `if (${matches('req', route.pattern, flags)}) { return (${action}); }`;
}

function receive({ routes, purges }: Advice): string[] {
  return block('sub vcl_recv', [
    'if (req.http.Host) { set req.http.Host = std.tolower(req.http.Host); }',
    ...(purges ? PURGE : []),
    ...block('if (req.method == "GET" || req.method == "HEAD")', [
      'if (req.http.Authorization) { return (pass); }',
      '# An origin may read a path such as /static/../account as another.',
      `if (req.url ~ "(?i)${AMBIGUOUS_URL}") { return (pass); }`,
      '# The first route that matches applies, and what matches none is not cached.',
      ...decidingRoutes(routes).map(lookup),
      'return (pass);',
    ]),
  ]);
}

function respond({ routes, bytes }: Advice, grace: number): string[] {
  const ttls = routes
    .filter(isCached)
    .map(({ pattern, ttl }) => `if (${matches('bereq', pattern)}) { set beresp.ttl = ${spellSeconds(ttl)}; }`);
  const missing = MISSING_STATUSES.map((status) => `beresp.status == ${status}`).join(' || ');
  const missingTtl = spellSeconds(LONGEST_MISSING_TTL);
  return block('sub vcl_backend_response', [
    'if (bereq.uncacheable) { return (deliver); }',
    '# These answers are never stored. Vary is respected.',
    `if (beresp.http.Set-Cookie || beresp.http.Cache-Control ~ "(?i)${FORBIDS_STORING}" ||`,
    '    beresp.http.Surrogate-Control ~ "(?i)no-store" || beresp.http.Vary ~ "[*]" ||',
    `    "" + beresp.status !~ "${[...LASTING_STATUSES, ...MISSING_STATUSES].join('|')}" ||`,
    `    std.integer(beresp.http.Content-Length, 0) > ${largestBody(bytes)}) { call unstale_refuse; }`,
    ...COOKIE_COMMENT,
    `if (bereq.http.Cookie && beresp.http.Cache-Control !~ "(?i)${ALLOWS_SHARING}" &&`,
    ...vouchedRoutes(routes).map(({ pattern }) => `    !(${matches('bereq', pattern)}) &&`),
    `    (bereq.url !~ "${FILE_URL}" || beresp.http.Content-Type ~ "(?i)${PAGE_TYPES}")) { call unstale_refuse; }`,
    "# Each route's TTL applies in place of the origin's.",
    ...ttls.map((line, index) => (index === 0 ? line : `els${line}`)),
    ...(ttls.length > 0 ? ['else { call unstale_refuse; }'] : ['call unstale_refuse;']),
    `if ((${missing}) && beresp.ttl > ${missingTtl}) { set beresp.ttl = ${missingTtl}; }`,
    `set beresp.grace = ${spellSeconds(grace)};`,
    'return (deliver);',
  ]);
}

export function varnishSettings(advice: Advice, policy: ServerPolicy): string {
  return [
    `# Start varnishd with: -s malloc,${spellBytes(advice.bytes)} -p nuke_limit=${NUKE_LIMIT}`,
    '# It takes about 1 KiB more for each object. The limit lets one large object evict many small ones.',
    '',
    '# At the end of your VCL, after its backend:',
    'import std;',
    '',
    ...(advice.purges ? PURGERS : []),
    ...receive(advice),
    '',
    ...block('sub unstale_refuse', [
      '# A marker is kept in its place, so that requests for it do not queue behind one another.',
      'set beresp.uncacheable = true;',
      'set beresp.ttl = 2m;',
      'return (deliver);',
    ]),
    '',
    ...respond(advice, policy.settings.grace ?? 0),
  ].join('\n');
}
