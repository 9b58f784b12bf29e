import { InputError } from '../../base/errors.ts';
import { type Given, type OptionTable, parseOptions, parseText } from '../../base/options.ts';
import type { Bus } from '../../cache/coherence/bus.ts';
import { type Source, sourceOfClient, sourceOfSentinel, sourceOfUrl, URL_ADVICE } from './clients.ts';
import { RedisLink } from './link.ts';
import type { SentinelSettings } from './node-redis.ts';
import { Servers } from './servers.ts';

/** A client of the redis package, or of ioredis. Described here so that these types compile without either. */
export type RedisClient =
  | { duplicate(overrides?: never): unknown; readonly options?: { readonly socket?: object } | object }
  | { getSentinelNode(): unknown };

function parseUrl(value: string, name: string): Source {
  if (typeof value === 'string' && /^rediss?:\/\/./.test(value) && URL.canParse(value)) return sourceOfUrl(value);
  // The URL may hold a password, so the message leaves it out.
  throw new InputError(`${name}: ${URL_ADVICE}`);
}

function parseClient(value: RedisClient, name: string): Source {
  const source = sourceOfClient(value);
  if (source) return source;
  throw new InputError(`${name}: give a client of the redis package, version 5 or 6, or of ioredis, or use url.`);
}

function parseSentinel(value: SentinelSettings, name: string): Source {
  const { name: primary, sentinelRootNodes: roots } = value;
  if (typeof primary === 'string' && Array.isArray(roots) && roots.length > 0) return sourceOfSentinel(value);
  throw new InputError(
    `${name}: give what createSentinel of the redis package takes, with name and sentinelRootNodes.`,
  );
}

const OPTIONS = {
  /** Such as `redis://localhost:6379`. Give this, `client` or `sentinel`. */
  url: { parse: parseUrl },
  /** A client of one server, of Sentinel or of a Cluster. The bus copies its settings, and makes its own connections. */
  client: { parse: parseClient },
  /** What `createSentinel` of the redis package takes. A client of version 5 hides some of these settings. */
  sentinel: { parse: parseSentinel },
  /** Starts the name of every key and channel. Default: `'unstale'`. */
  prefix: { parse: parseText, default: 'unstale' },
} satisfies OptionTable;

export interface RedisBusOptions extends Given<typeof OPTIONS> {}

/**
 * A bus through Redis 6.2 or later. Needs the `redis` package, version 5 or 6, or `ioredis`. The caches that are given
 * one bus share its connections.
 *
 * @example
 * const users = await createCache({ name: 'users', load, bus: redisBus({ url: 'redis://localhost:6379' }) });
 */
export function redisBus(options: RedisBusOptions): Bus {
  const { url, client, sentinel, prefix } = parseOptions('redisBus', OPTIONS, options);
  const sources = [url, client, sentinel].filter((source) => source !== undefined);
  if (sources.length !== 1) throw new InputError('redisBus needs either url or client, or else sentinel.');
  const servers = new Servers(sources[0]);
  return { link: (name, onNotice) => new RedisLink(servers, `${prefix}:{${name}}`, onNotice) };
}
