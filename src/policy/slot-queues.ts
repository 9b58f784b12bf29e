import { grown } from '../base/arrays.ts';
import { NO_SLOT } from './policy.ts';

/**
 * A fixed number of queues over one set of slots, each slot in at most one, with removal from the middle.
 * Each queue is a ring through a node of its own, so linking never branches, and a node's two links sit side by
 * side, so it costs one cache line.
 */
export class SlotQueues {
  /** A node is the index of its link to the older neighbour. The link to the newer one follows. */
  private links: Int32Array;
  private readonly firstSlotNode: number;

  constructor(queues = 1) {
    this.firstSlotNode = queues * 2;
    this.links = Int32Array.from({ length: queues * 2 }, (_, index) => index & ~1);
  }

  grow(slots: number): void {
    this.links = grown(this.links, this.firstSlotNode + slots * 2);
  }

  /** Makes a slot that is in no queue the newest of this one. */
  push(queue: number, slot: number): void {
    this.link(this.links[queue * 2], slot, queue * 2);
  }

  /** Puts a slot that is in no queue just after `older`, or first in queue 0 if that is `NO_SLOT`. */
  insertAfter(older: number, slot: number): void {
    const node = older === NO_SLOT ? 0 : this.firstSlotNode + older * 2;
    this.link(node, slot, this.links[node + 1]);
  }

  unlink(slot: number): void {
    const links = this.links;
    const node = this.firstSlotNode + slot * 2;
    const older = links[node];
    const newer = links[node + 1];
    links[older + 1] = newer;
    links[newer] = older;
  }

  /** Moves a slot from whichever queue holds it to the newest end of this one. */
  move(queue: number, slot: number): void {
    this.unlink(slot);
    this.push(queue, slot);
  }

  oldest(queue: number): number {
    return this.slotAt(this.links[queue * 2 + 1]);
  }

  older(slot: number): number {
    return this.slotAt(this.links[this.firstSlotNode + slot * 2]);
  }

  newer(slot: number): number {
    return this.slotAt(this.links[this.firstSlotNode + slot * 2 + 1]);
  }

  private link(older: number, slot: number, newer: number): void {
    const links = this.links;
    const node = this.firstSlotNode + slot * 2;
    links[node] = older;
    links[node + 1] = newer;
    links[older + 1] = node;
    links[newer] = node;
  }

  private slotAt(node: number): number {
    return node < this.firstSlotNode ? NO_SLOT : (node - this.firstSlotNode) >> 1;
  }
}
