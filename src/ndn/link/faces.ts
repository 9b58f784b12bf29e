import { setMaxListeners } from 'node:events';
import type { Server, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame } from '../wire/frame.ts';
import { MalformedPacket } from '../wire/tlv.ts';
import { type Address, formatAddress, isLoopback } from './address.ts';
import { Face, FaceCounts } from './face.ts';
import { boundAddress, describeFailure, dial, listen } from './sockets.ts';

const FIRST_BACKOFF = 0.05;
const LONGEST_BACKOFF = 1;

export interface FacesOwner {
  receive(face: Face, frame: Frame): void;
  closed(face: Face): void;
  log(line: string): void;
}

/** Seconds to wait after so many failures in a row. The jitter keeps routers from all returning at once. */
export function backoff(failures: number, jitter: number): number {
  return Math.min(FIRST_BACKOFF * 2 ** failures, LONGEST_BACKOFF) * (1 - jitter / 2);
}

/** All the connections of a router or an origin. Each gets a number that no other ever has. */
export class Faces {
  readonly counts = new FaceCounts();
  readonly addresses: string[] = [];
  private readonly open = new Map<number, Face>();
  private readonly servers: Server[] = [];
  private readonly stopping = new AbortController();
  private readonly owner: FacesOwner;
  private nextId = 0;
  /** Lines that wait, so that the first line of the log is always the address. */
  private early: string[] | undefined = [];

  constructor(owner: FacesOwner) {
    this.owner = owner;
    // Each upstream link listens for it.
    setMaxListeners(0, this.stopping.signal);
  }

  get size(): number {
    return this.open.size;
  }

  get(id: number): Face | undefined {
    return this.open.get(id);
  }

  /** Accepts up to `most` connections on each address. */
  async listen(addresses: readonly Address[], most: number): Promise<void> {
    for (const address of addresses) {
      const server = await listen(address, (socket) => this.add(socket));
      server.maxConnections = most;
      server.on('error', (error) => this.owner.log(`cannot accept a connection: ${error.message}`));
      this.servers.push(server);
    }
    for (const bound of this.servers.map(boundAddress)) {
      this.addresses.push(formatAddress(bound));
      this.owner.log(`listening on ${formatAddress(bound)}`);
      if ('host' in bound && !isLoopback(bound.host)) {
        this.owner.log(`warning: whoever can reach ${formatAddress(bound)} can read all that is served there`);
      }
    }
    for (const line of this.early ?? []) this.owner.log(line);
    this.early = undefined;
  }

  /** Stays connected, with a new face each time. Resolves when the first attempt has succeeded or failed. */
  keepConnected(address: Address, connected: (face: Face) => void): Promise<void> {
    return new Promise((tried) => void this.reconnect(address, connected, tried));
  }

  async close(): Promise<void> {
    this.stopping.abort();
    const closed = this.servers.map((server) => new Promise((resolve) => server.close(resolve)));
    for (const face of this.open.values()) face.close();
    await Promise.all(closed);
  }

  private async reconnect(address: Address, connected: (face: Face) => void, tried: () => void): Promise<void> {
    const { signal } = this.stopping;
    const peer = formatAddress(address);
    let lastReport = '';
    const report = (line: string): void => {
      if (line !== lastReport && !signal.aborted) this.log((lastReport = line));
      tried();
    };
    for (let failures = 0; !signal.aborted; failures++) {
      const socket = await dial(address, signal).catch((error) =>
        report(`cannot reach ${peer}: ${describeFailure(error)}; trying again`),
      );
      if (socket) {
        const since = performance.now();
        await new Promise<void>((lost) => {
          connected(this.add(socket, lost));
          report(`connected to ${peer}`);
        });
        report(`lost ${peer}; reconnecting`);
        // A peer that accepts and then hangs up counts as a failure.
        if (performance.now() - since > LONGEST_BACKOFF * 1000) failures = 0;
      }
      await sleep(backoff(failures, Math.random()) * 1000, undefined, { signal }).catch(() => {});
    }
  }

  private log(line: string): void {
    if (this.early) this.early.push(line);
    else this.owner.log(line);
  }

  private add(socket: Socket, lost?: () => void): Face {
    const { owner, counts } = this;
    const face = new Face(this.nextId++, socket, lost === undefined, {
      counts,
      receive: (from, frame) => owner.receive(from, frame),
      rejected: (_, { message }) => this.log(`dropped a packet from face ${face.id}, and will log no more: ${message}`),
      closed: (_, error) => {
        this.open.delete(face.id);
        if (error instanceof MalformedPacket) this.log(`closed face ${face.id}: ${error.message}`);
        owner.closed(face);
        lost?.();
      },
    });
    this.open.set(face.id, face);
    if (this.stopping.signal.aborted) face.close();
    return face;
  }
}
