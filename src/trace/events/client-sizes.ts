// Whether each client keeps getting a size of its own from one URL. Broken downloads and edits do not look like that.
import { HEADER_JITTER_BYTES } from './size-history.ts';
import { ENCODINGS } from './variety.ts';

const FOLLOWED_CLIENTS = 24;
/** Where sizes count headers, a client's protocol alone moves them by this much. */
const HEADER_BYTES = 512;
/** A token in a page, or a small edit, moves its size by less than this share. */
const JITTER_SHARE = 0.005;
const STEADY_SHARE = 0.8;

/** It follows the clients with the lowest hashes, which stay the same few however many others come between. */
export class ClientSizes {
  /** Each with its latest size and whether that came twice running, the most recent last. */
  private readonly clients: number[] = [];
  private readonly sizes: number[] = [];
  private readonly steady: boolean[] = [];
  private highest = Number.POSITIVE_INFINITY;
  private returns = 0;
  private steadyReturns = 0;
  /** Sizes that a client got again, after others had got more steady sizes than compression explains. */
  private readonly ownSizes: number[] = [];
  private readonly jitterBytes: number;

  /** Even a plain size may count headers, as Apache's `%O` does. */
  constructor(sizesHaveHeaders: boolean) {
    this.jitterBytes = sizesHaveHeaders ? HEADER_BYTES : HEADER_JITTER_BYTES;
  }

  get differ(): boolean {
    return this.ownSizes.length > ENCODINGS && this.steadyReturns >= this.returns * STEADY_SHARE;
  }

  observe(size: number, client: number): void {
    if (client > this.highest) return;
    const { clients, sizes, steady } = this;
    const known = clients.lastIndexOf(client);
    const isSteady = known >= 0 && this.same(sizes[known], size);
    if (known >= 0) this.returns++;
    if (isSteady) this.noteSteady(size, known);
    const isFull = clients.length === FOLLOWED_CLIENTS;
    let place = known >= 0 ? known : isFull ? clients.indexOf(this.highest) : clients.length;
    for (; place < clients.length - 1; place++) {
      clients[place] = clients[place + 1];
      sizes[place] = sizes[place + 1];
      steady[place] = steady[place + 1];
    }
    clients[place] = client;
    sizes[place] = size;
    steady[place] = isSteady;
    if (known < 0 && clients.length === FOLLOWED_CLIENTS) this.highest = Math.max(...clients);
  }

  private noteSteady(size: number, place: number): void {
    const { sizes, ownSizes } = this;
    this.steadyReturns++;
    if (ownSizes.length > ENCODINGS || sizes.length - place <= ENCODINGS || this.has(ownSizes, size)) return;
    const distinct = [size];
    for (let later = place + 1; later < sizes.length; later++) {
      if (this.steady[later] && !this.has(distinct, sizes[later])) distinct.push(sizes[later]);
    }
    if (distinct.length > ENCODINGS) ownSizes.push(size);
  }

  private has(sizes: readonly number[], size: number): boolean {
    return sizes.some((other) => this.same(other, size));
  }

  private same(first: number, second: number): boolean {
    return Math.abs(first - second) <= Math.max(this.jitterBytes, first * JITTER_SHARE);
  }
}
