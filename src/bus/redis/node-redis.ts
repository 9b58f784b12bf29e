import { type Address, type AddressMap, type Connection, type Deployment, type Dial, mapped } from './connection.ts';
import { checkingTls } from './transport.ts';

interface Settings {
  readonly socket?: object;
}

/** The parts of a client of the redis package, version 5 or 6, that the bus uses. */
export interface NodeRedis {
  readonly options?: Settings;
  readonly isOpen: boolean;
  duplicate(overrides: object): NodeRedis;
  on(event: 'error', listener: () => void): unknown;
  unref(): void;
  connect(): Promise<unknown>;
  subscribe(channels: readonly string[], listener: (message: string) => void): Promise<unknown>;
  unsubscribe(channels: readonly string[], listener: (message: string) => void): Promise<unknown>;
  sendCommand(command: readonly string[]): Promise<unknown>;
  destroy(): void;
}

export type CreateClient = (settings: object) => NodeRedis;

export interface ClusterSettings {
  readonly rootNodes: readonly Settings[];
  readonly defaults?: Settings;
  readonly nodeAddressMap?: AddressMap;
}

/** What `createSentinel` of the redis package takes. */
export interface SentinelSettings {
  readonly name: string;
  readonly sentinelRootNodes: readonly Address[];
  readonly nodeClientOptions?: object;
  readonly sentinelClientOptions?: object;
  readonly nodeAddressMap?: AddressMap;
}

/** Copies a client's settings, which is far cheaper than creating another client. */
function connect(template: NodeRedis, address?: Address): Connection {
  // Only its signal can end a socket that is still connecting.
  const attempt = new AbortController();
  const client = template.duplicate({
    // Under RESP3 one connection carries both replies and notices, so neither can go silent unnoticed.
    RESP: 3,
    ...(address && { url: undefined }),
    socket: { ...template.options?.socket, ...address, reconnectStrategy: false, signal: attempt.signal },
    maintNotifications: 'disabled',
    commandOptions: { timeout: undefined },
    clientSideCache: undefined,
    pingInterval: undefined,
    keyPrefix: undefined,
  });
  const close = (): void => {
    if (client.isOpen) client.destroy();
    attempt.abort();
  };
  // The next request fails, and reports it.
  client.on('error', () => {});
  client.unref();
  const socket = Object(client.options?.socket);
  const tls = socket.tls ? { ...socket, signal: undefined } : undefined;
  const ready = checkingTls(client.connect(), template, { ...socket, tls });
  ready.catch(close);
  return {
    get dead(): boolean {
      return attempt.signal.aborted || !client.isOpen;
    },
    send: (command) => ready.then(() => client.sendCommand(command)),
    subscribe: (channels, listener) => ready.then(() => client.subscribe(channels, listener)),
    unsubscribe: (channels, listener) => ready.then(() => client.unsubscribe(channels, listener)),
    close,
  };
}

export function dialler(template: NodeRedis, map?: AddressMap): Dial {
  return (address) => connect(template, mapped(map, address));
}

export const singleOf = (template: NodeRedis): Deployment => ({ kind: 'single', dial: () => connect(template) });

export function clusterOf({ rootNodes, defaults, nodeAddressMap }: ClusterSettings, create: CreateClient): Deployment {
  const roots = rootNodes.map((root) =>
    create({ ...defaults, ...root, socket: { ...defaults?.socket, ...root.socket } }),
  );
  const seeds = roots.map((root) => () => connect(root));
  return { kind: 'cluster', seeds, dial: dialler(create({ ...defaults }), nodeAddressMap) };
}

export function sentinelOf(settings: SentinelSettings, create: CreateClient): Deployment & { kind: 'sentinel' } {
  const { name, nodeAddressMap } = settings;
  const dialSentinel = dialler(create({ ...settings.sentinelClientOptions }), nodeAddressMap);
  const seeds = settings.sentinelRootNodes.map((root) => () => dialSentinel(root));
  const dial = dialler(create({ ...settings.nodeClientOptions }), nodeAddressMap);
  return { kind: 'sentinel', name, seeds, dialSentinel, dial };
}
