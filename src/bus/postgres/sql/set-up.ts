// The scripts that install and remove everything. Each is one statement, so it takes effect whole or not at all.
import { InputError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { parseName, type Source } from '../../../cache/coherence/watch.ts';
import { changesSql } from './changes.ts';
import { coordinatorSql } from './coordinator.ts';
import { describeSql } from './describe.ts';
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
  /** How long to wait for a table's lock, in milliseconds. Writers queue up behind that wait. */
  readonly lockTimeout?: number;
}

export function parseSchema(value: string, name: string): string {
  if (Buffer.byteLength(parseName(value, name)) <= LONGEST_NAME) return value;
  throw new InputError(`${name}: ${quote(value)} is longer than PostgreSQL's limit of ${LONGEST_NAME} bytes.`);
}

export const versionCheck = (schema: string): string => `${identifier(schema)}.expect_version(${SCHEMA_VERSION})`;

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

export function installSql({ schema, sources, notify, grant = [], lockTimeout }: SetUp): string {
  const ours = identifier(schema);
  const entryPoints = ENTRY_POINTS.map((name) => `${ours}.${name}`).join(', ');
  const roles = grant.map(identifier).join(', ');
  const steps = [
    ...(lockTimeout ? [`SET LOCAL lock_timeout = ${lockTimeout};\n`] : []),
    ...sources.map((source) => triggersSql(schema, source, notify)),
    ...(roles && [
      `GRANT USAGE ON SCHEMA ${ours} TO ${roles};\nGRANT EXECUTE ON FUNCTION ${entryPoints} TO ${roles};\n`,
    ]),
  ];
  return `-- Sets up unstale's bus, in version ${SCHEMA_VERSION} of its schema. Running this again is harmless.
DO ${dollarQuoted(`
DECLARE
  existing oid; member regclass; wanted record;
BEGIN
PERFORM pg_catalog.pg_advisory_xact_lock(pg_catalog.hashtextextended(${literal(`${schema} set-up`)}, 0));
SELECT oid INTO existing FROM pg_catalog.pg_namespace WHERE nspname = ${literal(schema)};
IF NOT EXISTS (SELECT FROM pg_catalog.pg_proc WHERE pronamespace = existing AND proname = 'expect_version') THEN
IF existing IS NULL THEN
  CREATE SCHEMA ${ours};
ELSIF ${literal(schema)} = 'public' OR EXISTS (SELECT FROM pg_catalog.pg_depend
  WHERE refclassid = 'pg_catalog.pg_namespace'::regclass AND refobjid = existing AND deptype = 'n') THEN
  RAISE 'the schema % is in use; give unstale one of its own', ${literal(schema)} USING ERRCODE = '${UNUSABLE}';
END IF;
${[versionSql, coordinatorSql, changesSql, describeSql].map((part) => part(schema)).join('')}
REVOKE EXECUTE ON FUNCTION ${entryPoints} FROM PUBLIC;
END IF;
PERFORM ${versionCheck(schema)};
${steps.join('')}END`)};
`;
}

/** Removes these sources' triggers, or everything if there are none. A schema that is not ours is left alone. */
export function removeSql(schema: string, sources: readonly Source[]): string {
  const drops = sources.flatMap((source) => [
    `DROP FUNCTION IF EXISTS ${recorderOf(schema, source)} CASCADE;`,
    `DROP SEQUENCE IF EXISTS ${bucketOf(schema, idOf(schema, source))};`,
  ]);
  return `-- Removes ${drops.length > 0 ? "some of unstale's triggers" : "unstale's bus and its triggers"}. Running this again is harmless.
DO ${dollarQuoted(`
BEGIN
  IF ${isInstalled(schema)} THEN
    ${drops.join('\n    ') || `DROP SCHEMA ${identifier(schema)} CASCADE;`}
  END IF;
END`)};
`;
}
