import type { Source } from './clients.ts';
import { nodeExaminer } from './cluster-nodes.ts';
import { addressText, type Connection, type Deployment, Pool } from './connection.ts';
import { sentinelExaminer } from './sentinel.ts';
import { Witnesses } from './witnesses.ts';

/** The primary that has a cache's keys. Where nobody vouches for it, `term` is empty and `at` is Infinity. */
export interface Seat {
  readonly term: string;
  readonly at: number;
  connection(): Connection;
}

type Locate = (key: string, since: number) => Promise<Seat>;

/** The connections that all the caches on one bus share. They close when the last cache does. */
export class Servers {
  /** Whether the bus finds primaries itself, and is not tied to one address. */
  routes = false;
  private caches = 0;
  private loading: ReturnType<Source> | undefined;
  private locator: Promise<Locate> | undefined;
  private readonly pool = new Pool();
  private readonly source: Source;

  constructor(source: Source) {
    this.source = source;
  }

  join(): void {
    if (this.caches++ === 0) this.pool.closed = false;
  }

  leave(): void {
    if (--this.caches === 0) this.pool.close();
  }

  load(): ReturnType<Source> {
    return (this.loading ??= this.source());
  }

  /** Finds the primary of a key, on evidence from no earlier than `since`. */
  async locate(key: string, since: number): Promise<Seat> {
    this.locator ??= this.load()
      .then(async (find) => this.locatorOf(await find()))
      .catch((error) => {
        this.locator = undefined;
        throw error;
      });
    return (await this.locator)(key, since);
  }

  private locatorOf(deployment: Deployment): Locate {
    const { pool } = this;
    if (deployment.kind === 'single') {
      const seat = { term: '', at: Number.POSITIVE_INFINITY, connection: () => pool.get('', deployment.dial) };
      return async () => seat;
    }
    this.routes = true;
    const { seeds, dial } = deployment;
    const witnesses =
      deployment.kind === 'cluster'
        ? new Witnesses(seeds, dial, pool, nodeExaminer)
        : new Witnesses(seeds, deployment.dialSentinel, pool, sentinelExaminer(deployment.name));
    return async (key, since) => {
      const { address, term, at } = await witnesses.verdict(key, since);
      // The only node of a Cluster does not know its own address.
      const open = address.host ? (): Connection => dial(address) : seeds[0];
      return { term, at, connection: () => pool.get(addressText(address), open) };
    };
  }
}
