// Adding or dropping a trigger takes a lock that a table's writers queue behind, even while it is only waited for.
import { literal } from './text.ts';

/** The longest wait for a lock, and the rest before another try. In milliseconds. */
const LONGEST_WAIT = 100;
export const REST = 1000;
/** How long a script keeps trying, unless its session has a `lock_timeout`. */
const PATIENCE = '1 min';

/**
 * A block that runs these statements, one script at a time for each schema. If a table is in use, it undoes them, which
 * frees every lock that they took. It then fails, or with `retries` rests and tries again.
 */
export function yieldingToWriters(schema: string, statements: string, retries: boolean): string {
  const patience = retries ? `coalesce(nullif(their_timeout, '0'), '${PATIENCE}')` : "'0'";
  return `DECLARE
  their_timeout text := current_setting('lock_timeout');
  deadline timestamptz := clock_timestamp() + ${patience}::interval;
BEGIN LOOP BEGIN
PERFORM pg_catalog.pg_advisory_xact_lock(pg_catalog.hashtextextended(${literal(`${schema} set-up`)}, 0));
SET LOCAL lock_timeout = ${LONGEST_WAIT};
${statements}
PERFORM set_config('lock_timeout', their_timeout, true);
EXIT;
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
  IF clock_timestamp() >= deadline THEN
    RAISE lock_not_available USING MESSAGE = 'a transaction is using a watched table; run this again when it has ended';
  END IF;
  PERFORM pg_sleep(${REST / 1000});
END; END LOOP; END;`;
}
