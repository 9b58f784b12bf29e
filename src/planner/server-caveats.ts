// What an operator should check before pasting a plan.
import { formatDuration } from '../base/format.ts';
import { counted, listed } from '../base/text.ts';
import type { Recording } from '../workload/recording.ts';
import type { RouteResult } from './routes/results.ts';
import type { Draft } from './server-schemes.ts';

const HOUR = 3600;
const MOST_NAMED = 3;

/** Warns of these routes, if there are any. */
function about(routes: readonly { readonly pattern: string }[], warning: (which: string) => string): string[] {
  const patterns = routes.map(({ pattern }) => pattern);
  if (patterns.length === 0) return [];
  return [warning(patterns.length > MOST_NAMED ? counted(patterns.length, 'route') : listed(patterns, 'and'))];
}

export function serverCaveats(
  results: readonly RouteResult[],
  { family, routes }: Draft,
  { seconds }: Recording,
): string[] {
  const cached = routes.filter(({ ttl }) => ttl !== null);
  const shortened = cached.filter(
    ({ basis, ttl, traceTtl }) => !basis && Number.isFinite(traceTtl) && (ttl as number) < traceTtl,
  );
  return [
    ...about(
      cached.filter(({ wasBypassed }) => wasBypassed),
      (which) =>
        `The logged cache passed by requests for ${which}, perhaps with good reason, and --share overrules it.`,
    ),
    ...about(
      cached.filter(({ basis }) => basis === 'static files'),
      (which) =>
        `Any visitor can get the files in ${which}. If a login guards some, have the origin mark those private.`,
    ),
    ...about(
      cached.filter(({ basis }) => basis === 'hits in the log'),
      (which) =>
        `A page in ${which} is stored only for a visitor with no cookie, unless its headers allow sharing. If nearly all have cookies, add --share.`,
    ),
    // A log shows no harm in a long TTL until the day that something changes.
    ...about(
      results.filter(({ ttl, staleRatio }) => family === 'ttl-miss' && (ttl ?? 0) > HOUR && !staleRatio),
      (which) =>
        `The log shows no change that would make ${which} stale, hence a TTL of hours or more. If a release replaces files under the same URLs, cap it with --max-age.`,
    ),
    ...about(
      shortened,
      (which) =>
        `This shortens the TTLs of ${which}. That is safe only for copies that can be fetched again, so leave out sessions and locks with --key-prefix.`,
    ),
    ...(seconds < HOUR
      ? [
          `The trace covers only ${formatDuration(seconds)}, so it cannot show what a longer TTL or a larger cache would gain. Plan on hours if you can.`,
        ]
      : []),
  ];
}
