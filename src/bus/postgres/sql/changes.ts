// The table that triggers add to, and how instances read it and keep it short. docs/postgres.md gives the reasoning.
//
// A writer only ever inserts here, and reads and sets sequences, which are outside transactions. So it waits for nobody,
// and conflicts with nobody at any isolation level. It never calls nextval, which would change its session's lastval().
import { isBusySql } from './notifications.ts';
import { AS_OWNER, dollarQuoted, identifier, literal } from './text.ts';

/** An instance starts a new round after this many transactions on the server, or this many rows of large ones. */
const ROUND = 10_000;
/** Triggers record the transactions up to this far after the start of a round. */
const RECORDED_TRANSACTIONS = 30_000;
/** An instance that has more changes than this to read empties its cache instead. */
const MOST_READ = 20_000;
/** In `changes`, stands for every watch. */
const EVERY_WATCH = "'*'";

export const sequence = (schema: string, name: 'record_until' | 'bulk_rows'): string =>
  `${literal(`${identifier(schema)}.${name}`)}::regclass`;

export function changesSql(schema: string): string {
  const ours = identifier(schema);
  const [recordUntil, bulkRows] = [sequence(schema, 'record_until'), sequence(schema, 'bulk_rows')];
  const isIntact = `started = pg_postmaster_start_time() AND until <= pg_sequence_last_value(${recordUntil})`;
  return `
-- A row with neither key means that any row may have changed. Truncation by vacuum would lock writers out.
CREATE UNLOGGED TABLE ${ours}.changes (xid xid8 NOT NULL, watch text NOT NULL, old_key text, new_key text)
  WITH (vacuum_truncate = false);
CREATE INDEX ON ${ours}.changes (xid);
CREATE UNLOGGED TABLE ${ours}.round (
  life uuid NOT NULL, started timestamptz NOT NULL, number bigint NOT NULL, until bigint NOT NULL,
  snapshot pg_snapshot NOT NULL);
CREATE SEQUENCE ${ours}.record_until MINVALUE 0;
CREATE SEQUENCE ${ours}.bulk_rows MINVALUE 0;

CREATE FUNCTION ${ours}.round_is_over() RETURNS boolean LANGUAGE plpgsql STABLE AS ${dollarQuoted(`
BEGIN
  RETURN NOT EXISTS (SELECT FROM ${ours}.round WHERE ${isIntact}
    AND pg_snapshot_xmax(pg_current_snapshot())::text::bigint < until - ${RECORDED_TRANSACTIONS - ROUND}
    AND pg_sequence_last_value(${bulkRows}) < ${ROUND});
END`)};

-- Lets the triggers go on recording, owns up to what they have left out, and deletes the round before last.
CREATE FUNCTION ${ours}.keep_recording() RETURNS void LANGUAGE plpgsql ${AS_OWNER} AS ${dollarQuoted(`
DECLARE
  was ${ours}.round;
  own bigint;
  unrecorded bigint[];
BEGIN
  IF NOT ${ours}.round_is_over() THEN RETURN; END IF;
  PERFORM pg_advisory_xact_lock(hashtextextended(${literal(`${schema}.round`)}, 0));
  IF NOT ${ours}.round_is_over() THEN RETURN; END IF;
  SELECT * INTO was FROM ${ours}.round WHERE ${isIntact};
  own := pg_current_xact_id()::text;
  PERFORM setval(${recordUntil}, own + ${RECORDED_TRANSACTIONS}), setval(${bulkRows}, 0);
  DELETE FROM ${ours}.changes WHERE was.life IS NULL OR pg_visible_in_snapshot(xid, was.snapshot);

  -- Reading a sequence locks it until the transaction ends, which shows the writers that may have read the old limit.
  -- A row under such a writer's id takes effect when it ends. One under our own id covers those that have ended.
  WITH held AS MATERIALIZED (SELECT * FROM pg_locks WHERE granted AND pid IS DISTINCT FROM pg_backend_pid())
  SELECT array_agg(own - age(transactionid)) INTO unrecorded FROM held
    WHERE locktype = 'transactionid' AND mode = 'ExclusiveLock' AND own - age(transactionid) > coalesce(was.until, 0)
    AND virtualtransaction IN (SELECT virtualtransaction FROM held WHERE relation = ${recordUntil}
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database()));
  INSERT INTO ${ours}.changes SELECT id::text::xid8, ${EVERY_WATCH} FROM unnest(unrecorded || own) AS id
    WHERE unrecorded IS NOT NULL OR pg_snapshot_xmax(pg_current_snapshot())::text::bigint > was.until;

  DELETE FROM ${ours}.round;
  INSERT INTO ${ours}.round VALUES (coalesce(was.life, gen_random_uuid()), pg_postmaster_start_time(),
    coalesce(was.number, 0) + 1, own + ${RECORDED_TRANSACTIONS}, pg_current_snapshot());
END`)};

-- The changes of the transactions that have ended since the snapshot in "place". They are null if some are unknown.
CREATE FUNCTION ${ours}.changes_since(watches text[], place json) RETURNS text
LANGUAGE plpgsql STABLE ${AS_OWNER} SET enable_seqscan = off SET jit = off AS ${dollarQuoted(`
DECLARE
  earlier pg_snapshot := place->>'snapshot';
  latest pg_snapshot := pg_current_snapshot();
  running xid8[] := ARRAY(SELECT pg_snapshot_xip(earlier));
  present ${ours}.round;
  life text;
  found_changes json;
BEGIN
  SELECT * INTO present FROM ${ours}.round;
  life := present.life || ' ' || pg_relation_filenode(${literal(`${ours}.changes`)});
  IF life = place->>'life' AND present.number <= (place->>'round')::bigint + 1
    AND pg_snapshot_xmax(earlier) <= pg_snapshot_xmax(latest) THEN
    SELECT CASE WHEN count(*) = 0 THEN '[]'
      WHEN count(*) <= ${MOST_READ} AND bool_and(coalesce(old_key, new_key) IS NOT NULL)
      THEN json_agg(json_build_array(watch, xid::text, old_key, new_key)) END
    INTO found_changes FROM (
      SELECT * FROM ${ours}.changes WHERE (xid >= pg_snapshot_xmax(earlier) OR xid = ANY (running))
        AND pg_visible_in_snapshot(xid, latest) AND (watch = ANY (watches) OR watch = ${EVERY_WATCH})
      LIMIT ${MOST_READ + 1}) AS ended;
  END IF;
  RETURN json_build_object('changes', found_changes, 'roundIsOver', ${ours}.round_is_over(),
    'isBusy', ${isBusySql(schema)},
    'place', json_build_object('life', life, 'round', present.number, 'snapshot', latest::text));
END`)};
`;
}
