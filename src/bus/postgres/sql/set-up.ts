// The scripts that install and remove everything. Each is one statement, so it takes effect whole or not at all.
import { InputError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { parseName, type Source } from '../../../cache/coherence/watch.ts';
import { changesSql } from './changes.ts';
import { coordinatorSql } from './coordinator.ts';
import { describeSql } from './describe.ts';
import { yieldingToWriters } from './locks.ts';
import { bucketOf } from './notifications.ts';
import { dollarQuoted, identifier, idOf, literal, UNUSABLE } from './text.ts';
import { recorderOf, triggersSql } from './triggers.ts';

export const SCHEMA_VERSION = 1;
export const DEFAULT_SCHEMA = 'unstale';
const LONGEST_NAME = 63;
/** What an instance calls. */
const ENTRY_POINTS = ['sync', 'read', 'describe', 'keep_recording', 'changes_since'];

export interface SetUp {
  readonly schema: string;
  readonly sources: readonly Source[];
  readonly notify: boolean;
  /** The roles that may use the bus, besides the one that installs it. */
  readonly grant?: readonly string[];
  /** Whether to keep trying while a watched table is in use. Default: `true`. */
  readonly retries?: boolean;
}

export function parseSchema(value: string, name: string): string {
  if (Buffer.byteLength(parseName(value, name)) <= LONGEST_NAME) return value;
  throw new InputError(`${name}: ${quote(value)} is longer than PostgreSQL's limit of ${LONGEST_NAME} bytes.`);
}

export const versionCheck = (schema: string): string => `${identifier(schema)}.expect_version(${SCHEMA_VERSION})`;

const entryPoints = (schema: string): string => ENTRY_POINTS.map((name) => `${identifier(schema)}.${name}`).join(', ');

const isInstalled = (schema: string): string =>
  `pg_catalog.to_regprocedure(${literal(`${identifier(schema)}.expect_version(integer)`)}) IS NOT NULL`;

function versionSql(schema: string): string {
  return `
CREATE FUNCTION ${identifier(schema)}.expect_version(expected integer) RETURNS void LANGUAGE plpgsql AS ${dollarQuoted(`
BEGIN
  IF expected <> ${SCHEMA_VERSION} THEN
    RAISE 'the schema % is of version ${SCHEMA_VERSION}, and this unstale needs version %', ${literal(schema)}, expected
      USING ERRCODE = '${UNUSABLE}';
  END IF;
END`)};
`;
}

/** Creates the bus's own objects unless they are there, and finds their owner. */
function schemaSql(schema: string): string {
  const owner = `SELECT proowner INTO bus_owner FROM pg_catalog.pg_proc JOIN pg_catalog.pg_namespace AS home
  ON home.oid = pronamespace WHERE nspname = ${literal(schema)} AND proname = 'expect_version';`;
  return `${owner}
IF bus_owner IS NULL THEN
SELECT oid INTO existing FROM pg_catalog.pg_namespace WHERE nspname = ${literal(schema)};
IF existing IS NULL THEN
  CREATE SCHEMA ${identifier(schema)};
ELSIF ${literal(schema)} = 'public' OR EXISTS (SELECT FROM pg_catalog.pg_depend
  WHERE refclassid = 'pg_catalog.pg_namespace'::regclass AND refobjid = existing AND deptype = 'n') THEN
  RAISE 'the schema % is in use; give unstale one of its own', ${literal(schema)} USING ERRCODE = '${UNUSABLE}';
END IF;
${[versionSql, coordinatorSql, changesSql, describeSql].map((part) => part(schema)).join('')}
REVOKE EXECUTE ON FUNCTION ${entryPoints(schema)} FROM PUBLIC;
${owner}
ELSIF NOT pg_catalog.pg_has_role(bus_owner, 'USAGE') THEN
  RAISE 'the bus in the schema % belongs to the role %; run the set-up as that role or a member of it, or choose another schema',
    ${literal(schema)}, bus_owner USING ERRCODE = '${UNUSABLE}';
END IF;
PERFORM ${versionCheck(schema)};
`;
}

export function installSql({ schema, sources, notify, grant = [], retries = true }: SetUp): string {
  const roles = grant.map(identifier).join(', ');
  const steps = [
    schemaSql(schema),
    ...sources.map((source) => triggersSql(schema, source, notify)),
    roles && `GRANT USAGE ON SCHEMA ${identifier(schema)} TO ${roles};\n`,
    roles && `GRANT EXECUTE ON FUNCTION ${entryPoints(schema)} TO ${roles};\n`,
  ];
  return `-- Sets up unstale's bus, in version ${SCHEMA_VERSION} of its schema. Running this again is harmless.
DO ${dollarQuoted(`
DECLARE
  existing oid; bus_owner regrole; member regclass; wanted record;
BEGIN
${yieldingToWriters(schema, steps.join(''), retries)}
END`)};
`;
}

/** The triggers go first. A writer locks its own table and then ours, so the other order would deadlock with it. */
const removeAllSql = (schema: string): string => `FOR recorder IN SELECT oid FROM pg_catalog.pg_proc
    WHERE pronamespace = ${literal(identifier(schema))}::text::regnamespace AND prorettype = 'trigger'::regtype
  LOOP
    EXECUTE format('DROP FUNCTION %s CASCADE', recorder);
  END LOOP;
  DROP SCHEMA ${identifier(schema)} CASCADE;`;

/** Removes these sources' triggers, or everything if there are none. A schema that is not ours is left alone. */
export function removeSql(schema: string, sources: readonly Source[]): string {
  const drops = sources.flatMap((source) => [
    `DROP FUNCTION IF EXISTS ${recorderOf(schema, source)} CASCADE;`,
    `DROP SEQUENCE IF EXISTS ${bucketOf(schema, idOf(schema, source))};`,
  ]);
  const removal = `IF ${isInstalled(schema)} THEN\n  ${drops.join('\n  ') || removeAllSql(schema)}\nEND IF;`;
  return `-- Removes ${drops.length > 0 ? "some of unstale's triggers" : "unstale's bus and its triggers"}. Running this again is harmless.
DO ${dollarQuoted(`
DECLARE
  recorder regprocedure;
BEGIN
${yieldingToWriters(schema, removal, true)}
END`)};
`;
}
