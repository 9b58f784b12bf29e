// The triggers of one watched table. They fire for each row, since statement triggers miss a partition that is written
// directly or attached later, a child that is written through its parent, and whatever logical replication applies.
import type { Source } from '../../../cache/coherence/watch.ts';
import { sequence } from './changes.ts';
import { describeCall } from './describe.ts';
import { bucketOf, notificationSql } from './notifications.ts';
import { AS_OWNER, dollarQuoted, identifier, idOf, literal, tableName } from './text.ts';

/** A transaction that changes more rows of one table is recorded as one `clear`. */
const MOST_ROWS = 1000;
/** So is one of at least `BULK` rows, once such transactions have recorded this many rows in a round. */
const MOST_BULK_ROWS = 50_000;
const BULK = 10;

export const recorderOf = (schema: string, source: Source): string =>
  `${identifier(schema)}.record_${idOf(schema, source)}()`;

/** PL/pgSQL prepares each expression anew in each transaction, so a small one's path has as few as it can. */
function recorderBody(schema: string, source: Source, notify: boolean): string {
  const id = idOf(schema, source);
  const counter = `'unstale.rows_${id}'`;
  const [recordUntil, bulkRows] = [sequence(schema, 'record_until'), sequence(schema, 'bulk_rows')];
  const keyOf = (row: string): string =>
    source.columns.map((column) => `${row}.${identifier(column)}::text`).join(" || ':' || ");
  const replanned = literal(`SELECT ${keyOf('($1)')}`);
  const record = (keys: string): string =>
    `INSERT INTO ${identifier(schema)}.changes VALUES (pg_current_xact_id(), '${id}', ${keys});`;
  return `
DECLARE
  -- This row's number in its transaction. Null once that has become a clear, or if no instance has run lately.
  counted integer := CASE WHEN current_setting(${counter}, true) = 'all' THEN NULL
    WHEN pg_current_xact_id()::text::bigint <= pg_sequence_last_value(${recordUntil}) THEN
    set_config(${counter}, (concat('0', current_setting(${counter}, true))::integer + 1)::text, true)::integer END;
  old_key text; new_key text; ignored text;
BEGIN
  IF counted < ${BULK} THEN NULL;
  ELSIF counted IS NULL THEN RETURN NULL;
  ELSIF (CASE WHEN counted % ${BULK} <> 0 THEN counted > ${MOST_ROWS}
    ELSE setval(${bulkRows}, coalesce(pg_sequence_last_value(${bulkRows}), 0) + ${BULK}) > ${MOST_BULK_ROWS} END) THEN
    ignored := set_config(${counter}, 'all', true);
    ${record('NULL, NULL')}
    RETURN NULL;
  END IF;
  ${notify ? notificationSql(schema, id) : '-- The instances poll for this change.'}
  BEGIN
    old_key := ${keyOf('OLD')};
    new_key := ${keyOf('NEW')};
  EXCEPTION WHEN undefined_column OR datatype_mismatch THEN
    -- A column has a new type since this session planned the lines above, or has gone. The write must not fail,
    -- and the instances find out from the catalogs.
    BEGIN
      IF TG_OP IN ('UPDATE', 'DELETE') THEN EXECUTE ${replanned} INTO old_key USING OLD; END IF;
      IF TG_OP IN ('UPDATE', 'INSERT') THEN EXECUTE ${replanned} INTO new_key USING NEW; END IF;
    EXCEPTION WHEN undefined_column THEN RETURN NULL;
    END;
  END;
  IF old_key IS NULL AND new_key IS NULL AND TG_OP <> 'TRUNCATE' THEN RETURN NULL; END IF;
  ${record('old_key, new_key')}
  RETURN NULL;
END`;
}

/** Statements for a block with the variables `bus_owner`, `member` and `wanted`. They lock a table only if it needs a change. */
export function triggersSql(schema: string, source: Source, notify: boolean): string {
  const name = `unstale_${idOf(schema, source)}`;
  const table = `${literal(tableName(source))}::text::regclass`;
  const recorder = recorderOf(schema, source);
  const bucket = bucketOf(schema, idOf(schema, source));
  return `
PERFORM ${describeCall(schema, source, false)};
CREATE SEQUENCE IF NOT EXISTS ${bucket};
CREATE OR REPLACE FUNCTION ${recorder} RETURNS trigger
LANGUAGE plpgsql ${AS_OWNER} SET DateStyle = ISO AS ${dollarQuoted(recorderBody(schema, source, notify))};
-- The bus's functions use each other's objects, so all must have one owner, whoever runs this.
IF (SELECT relowner FROM pg_catalog.pg_class WHERE oid = ${literal(bucket)}::text::regclass) <> bus_owner THEN
  EXECUTE format('ALTER SEQUENCE %s OWNER TO %s', ${literal(bucket)}, bus_owner);
END IF;
EXECUTE format('ALTER FUNCTION %s OWNER TO %s', ${literal(recorder)}, bus_owner);
-- A watched table that has become a partition must give up its own trigger to get its parent's.
FOR member IN SELECT id FROM ${identifier(schema)}.family(${table})
  JOIN pg_catalog.pg_class ON pg_class.oid = id JOIN pg_catalog.pg_trigger ON tgrelid = id
  WHERE depth > 0 AND relispartition AND tgname = '${name}' AND tgparentid = 0
LOOP
  EXECUTE format('DROP TRIGGER ${name} ON %s', member);
END LOOP;
FOR member IN SELECT id FROM ${identifier(schema)}.family(${table}) ORDER BY depth LOOP
  FOR wanted IN SELECT * FROM (VALUES
    ('${name}', 'INSERT OR UPDATE OR DELETE', 'ROW'), ('${name}_truncate', 'TRUNCATE', 'STATEMENT')
  ) AS triggers (name, events, level) LOOP
    IF NOT EXISTS (SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = member AND tgname = wanted.name) THEN
      EXECUTE format('CREATE TRIGGER %I AFTER %s ON %s FOR EACH %s EXECUTE FUNCTION %s',
        wanted.name, wanted.events, member, wanted.level, ${literal(recorder)});
    END IF;
    -- ALWAYS makes it fire under session_replication_role = replica too.
    IF EXISTS (SELECT FROM pg_catalog.pg_trigger WHERE tgrelid = member AND tgname = wanted.name AND tgenabled <> 'A') THEN
      EXECUTE format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', member, wanted.name);
    END IF;
  END LOOP;
END LOOP;
`;
}
