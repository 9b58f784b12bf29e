import { InputError } from '../../base/errors.ts';
import { type Given, type OptionTable, parseOptions, parseSwitch } from '../../base/options.ts';
import type { Bus } from '../../cache/coherence/bus.ts';
import { milliseconds } from '../../cache/create-cache-options.ts';
import type { ClientClass } from './connection.ts';
import { Database } from './database.ts';
import { PostgresLink } from './link.ts';
import { DEFAULT_SCHEMA, parseSchema } from './sql/set-up.ts';

/** A `Pool` of the pg package. Described here so that these types compile without it. */
export interface PostgresPool {
  readonly totalCount: number;
  connect(): unknown;
}

function parseUrl(value: string, name: string): string {
  if (typeof value === 'string' && /^postgres(ql)?:\/\//.test(value)) return value;
  // The URL may hold a password, so the message leaves it out.
  throw new InputError(`${name}: give a PostgreSQL address, such as postgres://user:password@localhost:5432/database.`);
}

function parsePool(value: PostgresPool, name: string): { readonly Client: unknown; readonly options: object } {
  const { Client, options } = Object(value);
  if (typeof Client === 'function' && typeof options === 'object') return { Client, options };
  throw new InputError(`${name}: give a Pool of the pg package, or use url.`);
}

const OPTIONS = {
  /** The primary's address, or that of a pooler in front of it. Give this or `pool`. */
  url: { parse: parseUrl },
  /** The bus copies its settings, and makes a connection of its own, so a busy pool cannot cost it a lease. */
  pool: { parse: parsePool },
  /** Runs the SQL of `unstale postgres sql` if a starting cache needs it. Default: `false`. */
  install: { parse: parseSwitch, default: false },
  /** Holds the bus's tables and functions, and nothing else. Default: `'unstale'`. */
  schema: { parse: parseSchema, default: DEFAULT_SCHEMA },
  /** With `false`, neither the bus nor the triggers that it installs use NOTIFY. Default: `true`. */
  notify: { parse: parseSwitch, default: true },
  /** The primary's own address, for notifications, where `url` or `pool` leads to a pooler. */
  listenUrl: { parse: parseUrl },
  /** How often to look for changes when no notifications can come. Default: `'50ms'`. */
  poll: { parse: milliseconds(5, 60_000), default: '50ms' },
} satisfies OptionTable;

export interface PostgresBusOptions extends Given<typeof OPTIONS> {}

/**
 * A bus through PostgreSQL 13 or later, which also serves a cache's `watch` option. Needs the `pg` package. The caches
 * that are given one bus share its connection.
 *
 * @example
 * const bus = postgresBus({ url: 'postgres://localhost/shop', install: true });
 * const users = await createCache({ name: 'users', load, bus, watch: [{ table: 'users', key: 'id' }] });
 */
export function postgresBus(options: PostgresBusOptions): Bus {
  const { url, pool, ...rest } = parseOptions('postgresBus', OPTIONS, options);
  if (!url === !pool) throw new InputError('postgresBus needs either url or pool.');
  const settings = pool?.options ?? { connectionString: url, fallback_application_name: 'unstale' };
  const database = new Database({ ...rest, settings, Client: pool?.Client as ClientClass | undefined });
  return { watches: true, link: (name, onNotice, watcher) => new PostgresLink(database, name, onNotice, watcher) };
}
