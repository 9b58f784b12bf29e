// The truth about every object, against which reads are judged. It knows nothing of any protocol: it hears only of
// updates and their acknowledgements, and routers carry its versions without looking inside.

import { withRoom } from '../../base/arrays.ts';
import { NEVER } from '../../base/time.ts';
import type { Batch } from '../../workload/batch.ts';
import type { Content } from '../protocol/packets.ts';

/** Kan et al.'s Data packet, for a workload that gives no sizes. */
export const DEFAULT_BYTES = 1024;

export class Version implements Content {
  readonly version: number;
  readonly size: number;
  readonly freshnessPeriod: number;
  /** When an update replaced it, and when the first update after it was acknowledged. */
  supersededAt = NEVER;
  retiredAt = NEVER;

  constructor(version: number, size: number, freshnessPeriod: number) {
    this.version = version;
    this.size = size;
    this.freshnessPeriod = freshnessPeriod;
  }
}

/** A version is made when it is first read, so updates that nobody sees cost nothing. */
export class Ledger {
  private readonly changes: boolean;
  private readonly ttl: number | 'given';
  /** Stands for every object that never changes and is like the one read before it. */
  private constant = new Version(0, DEFAULT_BYTES, NEVER);
  private made = 0;
  private readonly current: (Version | undefined)[] = [];
  /** By key: the superseded versions that are not yet retired, the oldest first. */
  private readonly lingering = new Map<number, Version[]>();
  private sizes = new Float64Array(0);
  private ttls = new Float64Array(0);

  /** Without `changes`, it keeps nothing for a key. */
  constructor(changes: boolean, ttl: number | 'given') {
    this.changes = changes;
    this.ttl = ttl;
  }

  /** Makes room for the batch's keys. */
  prepare({ keyLimit, sizes, ttls }: Batch): void {
    if (sizes) this.sizes = withRoom(this.sizes, keyLimit);
    if (ttls) this.ttls = withRoom(this.ttls, keyLimit);
    while (this.changes && this.current.length < keyLimit) this.current.push(undefined);
  }

  /** Notes what an event says of its object's size and TTL. */
  describe({ keys, sizes, ttls }: Batch, index: number): void {
    if (sizes !== undefined && sizes[index] > 0) this.sizes[keys[index]] = sizes[index];
    if (ttls !== undefined) this.ttls[keys[index]] = ttls[index];
  }

  read(key: number): Version {
    const size = (key < this.sizes.length && this.sizes[key]) || DEFAULT_BYTES;
    const ttl = this.ttl === 'given' ? this.ttls[key] : this.ttl;
    if (this.changes) return (this.current[key] ??= new Version(++this.made, size, ttl));
    if (this.constant.size !== size || this.constant.freshnessPeriod !== ttl) this.constant = new Version(0, size, ttl);
    return this.constant;
  }

  /** Records an update, and returns what to call when it is acknowledged. */
  update(key: number, now: number): (now: number) => void {
    const replaced = this.current[key];
    if (replaced) {
      replaced.supersededAt = now;
      this.current[key] = undefined;
      this.lingering.set(key, [...(this.lingering.get(key) ?? []), replaced]);
    }
    const newestReplaced = this.made;
    return (time) => {
      const versions = this.lingering.get(key) ?? [];
      while (versions.length > 0 && versions[0].version <= newestReplaced)
        (versions.shift() as Version).retiredAt = time;
      if (versions.length === 0) this.lingering.delete(key);
    };
  }
}
