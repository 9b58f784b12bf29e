// What the bus needs of a Redis client library. The bus does its own routing and reconnecting: a library's would
// hold the process open, resend requests that were given up, and stay on a primary that has been replaced.

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** A connection to one server. Once it has failed it stays dead. */
export interface Connection {
  readonly dead: boolean;
  /** Waits for the connection first. */
  send(command: readonly string[]): Promise<unknown>;
  subscribe(channels: readonly string[], listener: (message: string) => void): Promise<unknown>;
  unsubscribe(channels: readonly string[], listener: (message: string) => void): Promise<unknown>;
  close(): void;
}

export type Dial = (address: Address) => Connection;

/** A server that the user named, and how to reach it. */
export type Seed = () => Connection;

/** The servers that a client's settings lead to. */
export type Deployment =
  | { readonly kind: 'single'; readonly dial: Seed }
  | { readonly kind: 'cluster'; readonly seeds: readonly Seed[]; readonly dial: Dial }
  | {
      readonly kind: 'sentinel';
      readonly seeds: readonly Seed[];
      readonly dial: Dial;
      readonly dialSentinel: Dial;
      /** What the sentinels call the primary, or an address at which it has been seen. */
      readonly name: string | Address;
    };

export const addressText = ({ host, port }: Address): string => `${host}:${port}`;

export type AddressMap = Record<string, Address> | ((address: string) => Address | null | undefined) | null;

/** Where a client reaches a server that announces this address. */
export function mapped(map: AddressMap | undefined, address: Address): Address {
  return (typeof map === 'function' ? map(addressText(address)) : map?.[addressText(address)]) ?? address;
}

/** One connection for each server, made when it is first needed and again after it has died. */
export class Pool {
  /** While set, a request that was given up cannot leave a new connection behind. */
  closed = false;
  private readonly connections = new Map<string, Connection>();

  get(id: string, dial: Seed): Connection {
    if (this.closed) throw new Error('the bus is closed');
    const existing = this.connections.get(id);
    if (existing && !existing.dead) return existing;
    for (const [other, connection] of this.connections) if (connection.dead) this.connections.delete(other);
    const connection = dial();
    this.connections.set(id, connection);
    return connection;
  }

  close(): void {
    this.closed = true;
    for (const connection of this.connections.values()) connection.close();
    this.connections.clear();
  }
}
