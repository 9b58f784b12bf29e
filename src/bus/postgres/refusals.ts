import { InputError } from '../../base/errors.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import type { Source } from '../../cache/coherence/watch.ts';
import { warnOnce } from '../../cache/telemetry/warnings.ts';
import { READ_ONLY } from './connection.ts';
import { DEFAULT_SCHEMA, type SetUp } from './sql/set-up.ts';
import { identifier, NOT_SET_UP, UNUSABLE } from './sql/text.ts';

/** Ours, or a missing schema or function. */
const MISSING = new RegExp(`^(${NOT_SET_UP}|3F000|42883)$`);
/** Our own refusals, a failed login, a missing database, and whatever is wrong with a statement or its rights. */
const REFUSED = new RegExp(`^(${UNUSABLE}|28...|3D000|42...)$`);
/** pg and PgBouncer give these no code of their own. */
const REFUSED_IN_WORDS =
  /^SASL|authentication failed|no such (database|user)|database ".*" does not exist|not support SSL|unsupported startup/i;
const BAD_TLS = /CERT|^UNABLE_TO_|^ERR_(TLS|SSL)_/;

const codeOf = (error: unknown): string => String(Object(error).code);

export const needsSetUp = (error: unknown): boolean => MISSING.test(codeOf(error));
export const isLockTimeout = (error: unknown): boolean => codeOf(error) === '55P03';

/** A first attempt may fail from an outage or from a wrong address, which look alike. */
export function warnOfFailedStart(reason: string): void {
  const outcome = 'The cache keeps trying, and serves no hits meanwhile.';
  warnOnce('UNSTALE_BUS_DOWN', `The PostgreSQL bus is down: ${reason}. ${outcome}`);
}

const inFlag = (name: string): string => (/[".,:]/.test(name) ? identifier(name) : name);
const inShell = (word: string): string => (/^[\w.,:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
const watchFlag = ({ table, columns }: Source): string => `${table.map(inFlag).join('.')}:${columns.map(inFlag)}`;

/** The command that prints this set-up. A trigger that was made for another spelling of the table would not serve. */
function commandFor({ schema, sources, notify }: SetUp): string {
  const flags = [
    ...sources.flatMap((source) => ['--watch', watchFlag(source)]),
    ...(schema === DEFAULT_SCHEMA ? [] : ['--schema', schema]),
    ...(notify ? [] : ['--no-notify']),
  ];
  return ['unstale postgres sql', ...flags.map(inShell)].join(' ');
}

/** Turns a failure that waiting cannot mend into an `InputError` with its cause, and returns any other as it is. */
export function explain(cause: unknown, setUp: SetUp): unknown {
  if (cause instanceof InputError) return cause;
  const [code, reason] = [codeOf(cause), reasonOf(cause)];
  const refusal = (message: string): Error => new InputError(message, { cause });
  if (needsSetUp(cause)) {
    const advice = `Run the SQL from "${commandFor(setUp)}", or start with install: true.`;
    return refusal(`PostgreSQL is not set up for this cache: ${reason}. ${advice}`);
  }
  if (READ_ONLY.test(code)) {
    return refusal(`This PostgreSQL is a read replica, or read-only (${reason}). Give postgresBus the primary.`);
  }
  if (code === '42501') {
    const advice = `The owner of the tables must run the SQL from "${commandFor(setUp)} --grant ROLE" for this role.`;
    return refusal(`PostgreSQL refused the bus: ${reason}. ${advice}`);
  }
  const isRefused = REFUSED.test(code) || BAD_TLS.test(code) || REFUSED_IN_WORDS.test(reason);
  return isRefused ? refusal(`PostgreSQL refused the bus: ${reason}.`) : cause;
}
