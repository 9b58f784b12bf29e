import { createHash } from 'node:crypto';
import { InputError } from '../base/errors.ts';
import { type Given, type OptionTable, parseOptions, parseText } from '../base/options.ts';
import { quote } from '../base/text.ts';
import { type Bus, type Link, PROTOCOL_VERSION, parseJson, type SyncRequest } from '../cache/coherence/bus.ts';
import { reasonOf } from '../cache/coherence/errors.ts';
import { KEY_SUFFIXES, NEWER_STATE, SYNC_SCRIPT, scriptArguments } from './redis-script.ts';

/** What `createClient` of node-redis 5 returns. Described here so that these types compile without that package. */
export interface RedisClient {
  duplicate(overrides?: never): unknown;
  readonly options?: { readonly socket?: object };
}

const URL_ADVICE = 'give a Redis address, such as redis://localhost:6379 or rediss://user:password@host/0.';

function parseUrl(value: string, name: string): string {
  if (typeof value === 'string' && /^rediss?:\/\/./.test(value) && URL.canParse(value)) return value;
  // The URL may hold a password, so the message leaves it out.
  throw new InputError(`${name}: ${URL_ADVICE}`);
}

function parseClient(value: RedisClient, name: string): RedisClient {
  if (['duplicate', 'withTypeMapping', 'socketEpoch'].every((member) => member in Object(value))) return value;
  throw new InputError(`${name}: give what createClient of the redis package, version 5, returns, or use url.`);
}

const OPTIONS = {
  /** Such as `redis://localhost:6379`. Give this or `client`. */
  url: { parse: parseUrl },
  /** A client whose settings to copy. The bus makes connections of its own, and leaves this one alone. */
  client: { parse: parseClient },
  /** Starts the name of every key and channel. Default: `'unstale'`. */
  prefix: { parse: parseText, default: 'unstale' },
} satisfies OptionTable;

export interface RedisBusOptions extends Given<typeof OPTIONS> {}

interface Connection {
  on(event: 'error', listener: () => void): unknown;
  unref(): void;
  connect(): Promise<unknown>;
  subscribe(channels: string[], listener: (message: string) => void): Promise<unknown>;
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
  readonly isOpen: boolean;
}

const SCRIPT_HASH = createHash('sha1').update(SYNC_SCRIPT).digest('hex');
const REFUSED = /^(NOAUTH|WRONGPASS|NOPERM|NOPROTO|ERR unknown command|ERR DB index)|user executing the script|ACL/;

/**
 * A bus through one Redis primary, 6.2 or later. Needs the `redis` package, version 5.
 *
 * @example
 * const users = await createCache({ name: 'users', load, bus: redisBus({ url: 'redis://localhost:6379' }) });
 */
export function redisBus(options: RedisBusOptions): Bus {
  const { url, client, prefix } = parseOptions('redisBus', OPTIONS, options);
  if ((url === undefined) === (client === undefined)) throw new InputError('redisBus needs either url or client.');
  return { link: (name, onNotice) => new RedisLink(client ?? (url as string), `${prefix}:{${name}}`, onNotice) };
}

/** A client that never connects. Copying it for each connection is far cheaper than creating another. */
async function createTemplate(url: string): Promise<RedisClient> {
  const redis = await import('redis').catch((cause) => {
    throw new InputError('redisBus needs the redis package: run "npm install redis@5".', { cause });
  });
  if (!('RESP_TYPES' in redis)) throw new InputError('redisBus needs version 5 of redis: run "npm install redis@5".');
  try {
    return redis.createClient({ url });
  } catch (cause) {
    throw new InputError(`url: ${reasonOf(cause)}; ${URL_ADVICE}`, { cause });
  }
}

function createConnection(template: RedisClient, signal: AbortSignal): Connection {
  // Under RESP3 one connection carries both replies and notices, so neither can go silent unnoticed. The cache does
  // the reconnecting: the client's own would hold the process open, and resend requests that were given up.
  const settings = {
    RESP: 3,
    socket: { ...template.options?.socket, reconnectStrategy: false, signal },
    maintNotifications: 'disabled',
    commandOptions: undefined,
    clientSideCache: undefined,
    pingInterval: undefined,
  };
  return template.duplicate(settings as never) as Connection;
}

class RedisLink implements Link {
  private connection: Connection | undefined;
  private attempt = new AbortController();
  /** A URL until `prepare` has run. */
  private server: RedisClient | string;
  private readonly channel: string;
  private readonly keys: readonly string[];
  private readonly onNotice: (notice: unknown) => void;

  constructor(server: RedisClient | string, stem: string, onNotice: (notice: unknown) => void) {
    this.server = server;
    this.channel = `${stem}:notices`;
    this.keys = KEY_SUFFIXES.map((suffix) => `${stem}:${suffix}`);
    this.onNotice = onNotice;
  }

  async prepare(): Promise<void> {
    if (typeof this.server === 'string') this.server = await createTemplate(this.server);
  }

  async sync(request: SyncRequest): Promise<unknown> {
    const operands = [String(this.keys.length), ...this.keys, ...scriptArguments(this.channel, request)];
    try {
      const connection = this.connection ?? (await this.connect(request.instance));
      const reply = await connection.sendCommand(['EVALSHA', SCRIPT_HASH, ...operands]).catch((error) => {
        if (!reasonOf(error).startsWith('NOSCRIPT')) throw error;
        return connection.sendCommand(['EVAL', SYNC_SCRIPT, ...operands]);
      });
      return parseJson(String(reply));
    } catch (cause) {
      throw this.explain(cause);
    }
  }

  abandon(): void {
    if (this.connection?.isOpen) this.connection.destroy();
    this.connection = undefined;
    // Only its signal can end a socket that is still connecting.
    this.attempt.abort();
    this.attempt = new AbortController();
  }

  close(): void {
    this.abandon();
  }

  private async connect(instance: string): Promise<Connection> {
    const connection = createConnection(this.server as RedisClient, this.attempt.signal);
    this.connection = connection;
    // The next request fails, and reports it.
    connection.on('error', () => {});
    connection.unref();
    await connection.connect();
    await connection.subscribe([this.channel, `${this.channel}:${instance}`], (message) =>
      this.onNotice(parseJson(message)),
    );
    return connection;
  }

  private explain(cause: unknown): unknown {
    const reason = reasonOf(cause);
    if (reason.includes(NEWER_STATE)) {
      const found = `${quote(this.keys[0])} in Redis is of a version above ${PROTOCOL_VERSION}`;
      return new InputError(`${found}, written by a newer unstale; upgrade this one.`, { cause });
    }
    return REFUSED.test(reason) ? new InputError(`Redis refused the bus: ${reason}.`, { cause }) : cause;
  }
}
