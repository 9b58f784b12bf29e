// The triggers of one watched table. They fire for each row, since statement triggers miss a partition that is written
// directly or attached later, a child that is written through its parent, and whatever logical replication applies.
import type { Source } from '../../../cache/coherence/watch.ts';
import { sequence } from './changes.ts';
import { describeCall } from './describe.ts';
import { AS_OWNER, dollarQuoted, identifier, idOf, literal, tableName } from './text.ts';

/** A transaction that changes more rows of one table is recorded as one `clear`. */
const MOST_ROWS = 1000;
/** So is one of at least `BULK` rows, once such transactions have recorded this many rows in a round. */
const MOST_BULK_ROWS = 50_000;
const BULK = 10;

export const recorderOf = (schema: string, source: Source): string =>
  `${identifier(schema)}.record_${idOf(schema, source)}()`;

function recorderBody(schema: string, source: Source, notify: boolean): string {
  const id = idOf(schema, source);
  const counter = `'unstale.rows_${id}'`;
  const bulkRows = sequence(schema, 'bulk_rows');
  const key = (text: (column: string) => string): string => source.columns.map(text).join(" || ':' || ");
  const byField = (row: string): string => key((column) => `${row}.${identifier(column)}::text`);
  const byQuery = (row: string): string =>
    `${literal(`SELECT ${byField('($1)')}`)} INTO ${row.toLowerCase()}_text USING ${row}`;
  // An assignment is evaluated without the executor, and so costs less than PERFORM.
  const notification = `IF counted = 0 THEN ignored := pg_notify(${literal(schema)}, '${id}'); END IF;`;
  return `
DECLARE
  counted integer := coalesce(nullif(current_setting(${counter}, true), ''), '0');
  everything boolean; old_text text; new_text text; ignored text;
BEGIN
  IF counted > ${MOST_ROWS} THEN RETURN NULL; END IF;
  IF pg_current_xact_id()::text::bigint > coalesce(pg_sequence_last_value(${sequence(schema, 'record_until')}), 0) THEN
    RETURN NULL;
  END IF;
  everything := counted = ${MOST_ROWS} OR TG_OP = 'TRUNCATE' OR CASE WHEN counted % ${BULK} = ${BULK - 1}
    THEN setval(${bulkRows}, coalesce(pg_sequence_last_value(${bulkRows}), 0) + ${BULK}) > ${MOST_BULK_ROWS} ELSE false END;
  IF NOT everything THEN
    BEGIN
      old_text := ${byField('OLD')};
      new_text := ${byField('NEW')};
    EXCEPTION WHEN undefined_column OR datatype_mismatch THEN
      -- A column has gone, or has a new type since this session planned the lines above. The write must not fail.
      BEGIN
        IF TG_OP <> 'INSERT' THEN EXECUTE ${byQuery('OLD')}; END IF;
        IF TG_OP <> 'DELETE' THEN EXECUTE ${byQuery('NEW')}; END IF;
      EXCEPTION WHEN undefined_column THEN everything := true;
      END;
    END;
    IF old_text IS NULL AND new_text IS NULL AND NOT everything THEN RETURN NULL; END IF;
  END IF;
  INSERT INTO ${identifier(schema)}.changes
    VALUES (pg_current_xact_id(), '${id}', old_text, nullif(new_text, old_text));
  ignored := set_config(${counter}, CASE WHEN everything THEN ${MOST_ROWS + 1} ELSE counted + 1 END::text, true);
  ${notify ? notification : '-- Instances poll for this change.'}
  RETURN NULL;
END`;
}

/** Statements for a block with the variables `member` and `wanted`. They lock a table only if it needs a change. */
export function triggersSql(schema: string, source: Source, notify: boolean): string {
  const name = `unstale_${idOf(schema, source)}`;
  const table = `${literal(tableName(source))}::text::regclass`;
  const recorder = recorderOf(schema, source);
  return `
PERFORM ${describeCall(schema, source, false)};
CREATE OR REPLACE FUNCTION ${recorder} RETURNS trigger
LANGUAGE plpgsql ${AS_OWNER} SET DateStyle = ISO AS ${dollarQuoted(recorderBody(schema, source, notify))};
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
