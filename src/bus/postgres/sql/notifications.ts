// A commit that notifies holds a server-wide lock until it is on disk. So each watch has a leaky bucket: a sequence with
// the time at which its notifications so far will have drained. While that is nearly full, the instances poll instead.
import { identifier, literal } from './text.ts';

/** In milliseconds. These allow 50 notifications a second, in bursts of ten. */
const SPACING = 20;
const FULL = 200;
const NOW = "(date_part('epoch', clock_timestamp()) * 1000)::bigint";

export const bucketOf = (schema: string, id: string): string => `${identifier(schema)}.notified_${id}`;

/** For a trigger. An assignment is evaluated without the executor, and so costs less than PERFORM. */
export function notificationSql(schema: string, id: string): string {
  const bucket = `${literal(bucketOf(schema, id))}::regclass`;
  return `IF counted = 1 AND coalesce(pg_sequence_last_value(${bucket}), 0) < ${NOW} + ${FULL} THEN
    ignored := pg_notify(${literal(schema)}, '${id}');
    ignored := setval(${bucket}, greatest(pg_sequence_last_value(${bucket}), ${NOW}) + ${SPACING});
  END IF;`;
}

/** Whether any of the `watches` may soon leave a commit unannounced. */
export const isBusySql = (schema: string): string => `EXISTS (SELECT FROM unnest(watches) AS id
      WHERE pg_sequence_last_value(to_regclass(${literal(bucketOf(schema, ''))} || id)) > ${NOW} + ${FULL / 2})`;
