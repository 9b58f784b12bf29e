import { realClock } from '../../cache/storage/clock.ts';
import { type Address, type AddressMap, type Connection, type Deployment, type Dial, mapped } from './connection.ts';
import { checkingTls, type Endpoint } from './transport.ts';

interface Settings extends Endpoint {
  readonly sentinels?: readonly Partial<Address>[] | null;
  readonly name?: string;
  readonly natMap?: AddressMap;
  readonly enableTLSForSentinelMode?: boolean;
  readonly sentinelTLS?: object;
  readonly sentinelUsername?: string;
  readonly sentinelPassword?: string;
  readonly redisOptions?: object;
}

/** The parts of an ioredis client, version 5 or 6, that the bus uses. */
export interface IoRedis {
  readonly options: Settings;
  readonly stream?: { unref(): void; destroy(): void };
  duplicate(overrides: object): IoRedis;
  on(event: string, listener: (...values: string[]) => void): unknown;
  connect(): Promise<unknown>;
  call(...command: string[]): Promise<unknown>;
  disconnect(): void;
}

export interface IoRedisCluster {
  readonly options: Settings;
  readonly startupNodes: readonly unknown[];
}

export type IoRedisClass = new (...settings: unknown[]) => IoRedis;

const OWN_SETTINGS = {
  protocol: 2,
  lazyConnect: true,
  retryStrategy: () => null,
  reconnectOnError: null,
  enableReadyCheck: false,
  enableAutoPipelining: false,
  commandTimeout: null,
  // This timer holds the process open, and is never cleared if the socket had already closed.
  disconnectTimeout: 0,
  keyPrefix: '',
  readOnly: false,
  monitor: false,
};
const PING_INTERVAL = 1000;

/** A subscribed connection takes no other commands under RESP2, so notices get a second. Both end together. */
function connect(template: IoRedis, overrides?: object): Connection {
  const clients: IoRedis[] = [];
  const listeners = new Map<string, Set<(message: string) => void>>();
  let dead = false;
  let subscriber: Promise<IoRedis> | undefined;
  let pinged = realClock.now();

  function close(): void {
    dead = true;
    for (const client of clients.splice(0)) {
      client.disconnect();
      client.stream?.destroy();
    }
  }

  async function open(): Promise<IoRedis> {
    if (dead) throw new Error('the connection is closed');
    const client = template.duplicate({ ...OWN_SETTINGS, ...overrides });
    // `connect` itself says only that the connection closed, and succeeds although its database was refused.
    let cause: unknown;
    clients.push(client);
    client.on('error', (error) => (cause ??= error));
    client.on('end', close);
    client.on('connect', () => client.stream?.unref());
    // That event does not come while a TLS handshake goes unanswered.
    realClock.nextTurn().then(() => client.stream?.unref());
    client.on('message', (channel, message) => {
      for (const listener of listeners.get(channel) ?? []) listener(message);
    });
    await client
      .connect()
      .then(() => client.call('ping'))
      .catch((error) => (cause ??= error));
    if (cause === undefined) return client;
    close();
    throw cause;
  }

  const commander = checkingTls(open(), template, { ...template.options, ...overrides });
  commander.catch(close);
  return {
    get dead(): boolean {
      return dead;
    },
    async send(command) {
      const reply = commander.then((client) => client.call(...command));
      if (!subscriber || realClock.now() < pinged + PING_INTERVAL) return reply;
      // Otherwise notices could stop unnoticed, and every write would wait for this instance's next renewal.
      pinged = realClock.now();
      return (await Promise.all([reply, subscriber.then((client) => client.call('ping'))]))[0];
    },
    async subscribe(channels, listener) {
      for (const channel of channels) listeners.set(channel, (listeners.get(channel) ?? new Set()).add(listener));
      return (await (subscriber ??= commander.then(open))).call('subscribe', ...channels);
    },
    async unsubscribe(channels, listener) {
      for (const channel of channels) listeners.get(channel)?.delete(listener);
      const unheard = channels.filter((channel) => !listeners.get(channel)?.size && listeners.delete(channel));
      return unheard.length > 0 && (await subscriber)?.call('unsubscribe', ...unheard);
    },
    close,
  };
}

/** One server, or one that sentinels name. */
export function deploymentOf(template: IoRedis): Deployment {
  const { sentinels, name = '', natMap, ...settings } = template.options;
  if (!sentinels) return { kind: 'single', dial: () => connect(template) };
  const dialler =
    (overrides: object): Dial =>
    (address) =>
      connect(template, { sentinels: null, ...overrides, ...mapped(natMap, address) });
  const { sentinelUsername: username = null, sentinelPassword: password = null, sentinelTLS: tls } = settings;
  const dialSentinel = dialler({ username, password, tls, db: 0 });
  const seeds = sentinels.map(
    ({ host = '127.0.0.1', port = 26_379 }) =>
      () =>
        dialSentinel({ host, port }),
  );
  const dial = dialler({ tls: settings.enableTLSForSentinelMode ? settings.tls : undefined });
  return { kind: 'sentinel', name, seeds, dialSentinel, dial };
}

export function clusterOf({ options, startupNodes }: IoRedisCluster, Redis: IoRedisClass): Deployment {
  const settings = { ...options.redisOptions, lazyConnect: true };
  const roots = startupNodes.map((node) =>
    typeof node === 'object' ? new Redis({ ...settings, ...node }) : new Redis(node, settings),
  );
  const seeds = roots.map((root) => () => connect(root));
  return { kind: 'cluster', seeds, dial: (address) => connect(roots[0], mapped(options.natMap, address)) };
}
