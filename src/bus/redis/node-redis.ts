import { type Address, type AddressMap, type Connection, type Deployment, type Dial, mapped } from './connection.ts';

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

export interface SentinelClient {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  duplicate?(): SentinelClient;
  on(event: 'error', listener: (error: unknown) => void): unknown;
  off(event: 'error', listener: (error: unknown) => void): unknown;
  connect(): Promise<unknown>;
  destroy(): Promise<unknown>;
  getSentinelNode(): Address | undefined;
  getMasterNode(): Address | undefined;
  _execute(readOnly: boolean, use: (primary: NodeRedis) => Promise<NodeRedis>): Promise<NodeRedis>;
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
  const ready = client.connect();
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

function dialler(template: NodeRedis, map?: AddressMap): Dial {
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

/** A Sentinel client keeps its settings private, so they are read from its connections, which may have to be opened. */
export async function sentinelOfClient(given: SentinelClient, create: CreateClient): Promise<Deployment> {
  const client = given.isOpen ? given : (given.duplicate?.() ?? given);
  const borrowed = !client.isOpen;
  const ignore = (): void => {};
  client.on('error', ignore);
  try {
    if (borrowed) await client.connect();
    const template = await client._execute(false, async (primary) => primary);
    const [sentinel, name] = [client.getSentinelNode(), client.getMasterNode()];
    if (!sentinel || !name) throw new Error('the Sentinel client has not found the primary');
    return { ...sentinelOf({ name: '', sentinelRootNodes: [sentinel] }, create), name, dial: dialler(template) };
  } finally {
    if (borrowed) await client.destroy().catch(ignore);
    client.off('error', ignore);
  }
}
