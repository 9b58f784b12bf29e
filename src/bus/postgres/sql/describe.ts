// What the catalogs say of a watched table. An instance asks with every renewal of its lease.
import type { Source } from '../../../cache/coherence/watch.ts';
import { SPELLINGS } from '../spellings.ts';
import {
  AS_OWNER,
  dollarQuoted,
  identifier,
  idOf,
  literal,
  NOT_SET_UP,
  tableName,
  textArray,
  UNUSABLE,
} from './text.ts';

export interface Description {
  /** The columns' types, as in `SPELLINGS`. */
  readonly types: readonly string[];
  /** Changes whenever rows may have changed with no trigger firing. */
  readonly fingerprint: string;
  readonly notifies: boolean;
  /** Whether the server allows two-phase commits, which a transaction that has notified cannot make. */
  readonly prepares: boolean;
  /** Whether the trigger fires under every `session_replication_role`. */
  readonly always: boolean;
}

/** The name is resolved outside the function, by the caller's search path. */
export function describeCall(schema: string, source: Source, triggered: boolean): string {
  const name = literal(tableName(source));
  const trigger = triggered ? `'unstale_${idOf(schema, source)}'` : 'NULL';
  return `${identifier(schema)}.describe(pg_catalog.to_regclass(${name}), ${name}, ${textArray(source.columns)}, ${trigger})`;
}

export function describeSql(schema: string): string {
  const ours = identifier(schema);
  return `
-- A table with all its partitions and children. Unlike pg_partition_tree, this locks none of them.
CREATE FUNCTION ${ours}.family(root regclass) RETURNS TABLE (id regclass, depth integer, link text)
LANGUAGE sql STABLE AS ${dollarQuoted(`
  WITH RECURSIVE tree (id, depth, link) AS (
    SELECT root::oid, 0, ''
    UNION ALL SELECT inhrelid, depth + 1, child.xmin::text FROM pg_catalog.pg_inherits AS child JOIN tree ON inhparent = id)
  SELECT id::regclass, depth, link FROM tree`)};

CREATE FUNCTION ${ours}.describe(root regclass, label text, columns text[], trigger_name name) RETURNS text
LANGUAGE plpgsql STABLE ${AS_OWNER} SET enable_seqscan = off SET jit = off AS ${dollarQuoted(`
DECLARE
  column_name name; attribute record; base record; modifier integer; member record;
  types text[] := '{}'; facts text[]; always boolean := true; recorder oid;
BEGIN
  IF root IS NULL THEN RAISE 'there is no table %', label USING ERRCODE = '${UNUSABLE}'; END IF;
  FOREACH column_name IN ARRAY columns LOOP
    SELECT atttypid, atttypmod, attcollation INTO attribute FROM pg_attribute
      WHERE attrelid = root AND attname = column_name AND attnum > 0;
    IF NOT FOUND THEN RAISE 'the table % has no column "%"', label, column_name USING ERRCODE = '${UNUSABLE}'; END IF;
    modifier := attribute.atttypmod;
    SELECT * INTO base FROM pg_type WHERE oid = attribute.atttypid;
    WHILE base.typtype = 'd' LOOP
      modifier := base.typtypmod;
      SELECT * INTO base FROM pg_type WHERE oid = base.typbasetype;
    END LOOP;
    types := types || CASE base.typtype WHEN 'e' THEN 'enum' ELSE base.typname::text END;
    -- The low bits of a numeric's modifier hold its scale, plus 4.
    IF types[cardinality(types)] <> ALL (${textArray(Object.keys(SPELLINGS))})
      OR base.typname = 'numeric' AND modifier & 65535 <> 4
      OR EXISTS (SELECT FROM pg_collation WHERE oid = attribute.attcollation AND NOT collisdeterministic) THEN
      RAISE 'the column "%" of % cannot be watched, since equal values of its type (%) or collation can differ as text; %',
        column_name, label, format_type(attribute.atttypid, attribute.atttypmod),
        'watch a column of integers, text, UUIDs or dates, which may be a generated one' USING ERRCODE = '${UNUSABLE}';
    END IF;
  END LOOP;

  -- A catalog row's xmin changes with the row, even if it is changed back, as when a trigger is off for a moment.
  facts := ARRAY(SELECT xmin::text FROM pg_attribute WHERE attrelid = root AND attnum > 0 ORDER BY attnum);
  -- So do these with a name, and another table may have had the name meanwhile.
  facts := facts || (SELECT concat_ws(' ', row_type.xmin, home.xmin) FROM pg_class
    JOIN pg_type AS row_type ON row_type.oid = reltype JOIN pg_namespace AS home ON home.oid = relnamespace
    WHERE pg_class.oid = root);
  FOR member IN
    SELECT id, relkind, tgenabled, tgfoid, concat_ws(' ', id::oid, link, relfilenode, fired.oid, fired.xmin) AS fact
    FROM ${ours}.family(root) JOIN pg_class ON pg_class.oid = id
    LEFT JOIN pg_trigger AS fired ON tgrelid = id AND tgname = trigger_name ORDER BY id
  LOOP
    IF member.relkind NOT IN ('r', 'p') THEN
      RAISE '% is not a table of this database; watch the tables that hold its rows', member.id
        USING ERRCODE = '${UNUSABLE}';
    ELSIF trigger_name IS NOT NULL AND coalesce(member.tgenabled, 'D') NOT IN ('A', 'O') THEN
      RAISE 'the trigger % on % is %', trigger_name, member.id,
        CASE WHEN member.tgenabled IS NULL THEN 'missing' ELSE 'disabled' END USING ERRCODE = '${NOT_SET_UP}';
    END IF;
    facts := facts || member.fact;
    always := always AND member.tgenabled = 'A';
    recorder := member.tgfoid;
  END LOOP;
  RETURN json_build_object('types', types, 'always', always,
    'prepares', current_setting('max_prepared_transactions') <> '0',
    'fingerprint', encode(sha256(convert_to(facts::text, 'UTF8')), 'base64'),
    'notifies', (SELECT strpos(prosrc, ':= pg_notify(') > 0 FROM pg_proc WHERE oid = recorder));
END`)};
`;
}
