// Who may decide on a primary. A witness that has lost its configuration knows no peers and an old primary, so
// neither the number of voters nor the latest epoch is ever taken from one witness's word.
import { type Address, addressText } from './connection.ts';

export interface Primary {
  readonly address: Address;
  /** Changes with every failover, even one back to the same server. */
  readonly term: string;
  /** Rises with every failover of one `shard`. */
  readonly epoch: number;
  readonly shard: number;
}

export interface Testimony {
  /** Tells two addresses of one witness from two witnesses. Undefined if this server has no vote. */
  readonly id: string | undefined;
  readonly voters: number;
  /** How many servers have lost their vote because a majority found them to have failed. */
  readonly failed: number;
  /** The other voters. */
  readonly peers: readonly Address[];
  primaryOf(key: string): Primary | undefined;
}

export class Electorate {
  /** The voters by the word of the latest majority. */
  peers: readonly Address[] = [];
  private voters = 0;
  /** A seed is taken for a voter of its own until it gives the id of another. */
  private readonly seedIds: unknown[];
  private readonly epochs = new Map<number, number>();
  private readonly mostVoters: number;

  constructor(seeds: number, mostVoters: number) {
    this.seedIds = Array.from({ length: seeds }, (_, index) => index);
    this.mostVoters = mostVoters;
  }

  identify(seed: number, { id }: Testimony): void {
    this.seedIds[seed] = id ?? seed;
  }

  see({ shard, epoch }: Primary): void {
    this.epochs.set(shard, Math.max(epoch, this.epochs.get(shard) ?? 0));
  }

  /**
   * Whether these distinct witnesses, who all name this primary, are enough. An epoch below one that was seen needs
   * every voter, which is how a deployment that was built anew differs from a few witnesses that have forgotten.
   */
  elects(primary: Primary, backers: readonly Testimony[]): boolean {
    const known = Math.max(this.voters, Math.min(new Set(this.seedIds).size, this.mostVoters));
    const voters = Math.max(...backers.map(({ voters, failed }) => Math.max(voters, known - failed)));
    const outdated = primary.epoch < (this.epochs.get(primary.shard) ?? 0);
    if (outdated ? backers.length < voters : backers.length <= voters / 2) return false;
    this.epochs.set(primary.shard, primary.epoch);
    const peers = new Map(backers.flatMap(({ peers }) => peers.map((peer) => [addressText(peer), peer] as const)));
    // Witnesses that do not even know of each other cannot say who else there is.
    if (peers.size >= backers.length) {
      this.peers = [...peers.values()];
      this.voters = Math.max(...backers.map(({ voters }) => voters));
    }
    return true;
  }
}
