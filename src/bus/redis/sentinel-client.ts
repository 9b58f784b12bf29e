// A Sentinel client of the redis package keeps its settings private, and the bus needs them for its own connections.
import type { Address, Deployment } from './connection.ts';
import { type CreateClient, dialler, type NodeRedis, type SentinelSettings, sentinelOf } from './node-redis.ts';

export interface SentinelClient {
  readonly isOpen: boolean;
  readonly _self: unknown;
  duplicate?(): unknown;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
  connect(): Promise<unknown>;
  destroy(): Promise<unknown>;
  getSentinelNode(): Address | undefined;
  getMasterNode(): Address | undefined;
  _execute(readOnly: boolean, use: (primary: NodeRedis) => Promise<NodeRedis>): Promise<NodeRedis>;
}

/** In version 6, `duplicate` hands the settings to the class of whatever it is called on. */
function settingsOf({ duplicate, _self }: SentinelClient): SentinelSettings | undefined {
  class Receiver {
    readonly _self = _self;
    readonly settings: SentinelSettings | undefined;

    constructor(settings?: SentinelSettings) {
      this.settings = settings;
    }
  }
  const copy = duplicate?.call(new Receiver());
  return copy instanceof Receiver ? copy.settings : undefined;
}

/** Version 5 shows its settings only through its connections. */
async function readConnections(client: SentinelClient, create: CreateClient): Promise<Deployment> {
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

export async function sentinelOfClient(client: SentinelClient, create: CreateClient): Promise<Deployment> {
  const settings = settingsOf(client);
  return settings ? sentinelOf(settings, create) : readConnections(client, create);
}
