import { withRoom } from '../../base/arrays.ts';
import type { UpdateTimeline } from '../../workload/update-timeline.ts';
import { UpdateCounts } from './counts.ts';
import type { Ledger } from './ledger.ts';
import type { Server } from './server.ts';

/**
 * Makes updates happen. A drawn update is an event only if the version before it was read or the origin tracks its
 * key. Any other changes nothing in the network, so a run's cost does not follow keys times updates.
 */
export class Updates {
  counts = new UpdateCounts();
  private readonly timeline: UpdateTimeline | undefined;
  private readonly ledger: Ledger;
  private readonly servers: readonly Server[];
  private readonly schedule: (time: number, key: number) => void;
  /** By key: 1 if its next drawn update is scheduled. */
  private scheduled = new Uint8Array(0);
  private keyLimit = 0;

  constructor(
    timeline: UpdateTimeline | undefined,
    ledger: Ledger,
    servers: readonly Server[],
    schedule: (time: number, key: number) => void,
  ) {
    this.timeline = timeline;
    this.ledger = ledger;
    this.servers = servers;
    this.schedule = schedule;
  }

  prepare(keyLimit: number): void {
    this.keyLimit = keyLimit;
    if (this.timeline) this.scheduled = withRoom(this.scheduled, keyLimit);
  }

  /** The key's next drawn update now matters. */
  watch(key: number, now: number): void {
    if (this.timeline === undefined || this.scheduled[key] === 1) return;
    const time = this.timeline.nextUpdate(key, now);
    this.scheduled[key] = 1;
    if (time !== Number.POSITIVE_INFINITY) this.schedule(time, key);
  }

  /** A scheduled update is due. */
  draw(key: number, now: number): void {
    this.scheduled[key] = 0;
    if (this.apply(key, now).holds(key)) this.watch(key, now);
  }

  /** An update in the trace. */
  write(key: number, now: number): void {
    this.counts.updates++;
    this.apply(key, now);
  }

  /** Adds every drawn update in this stretch to the count, whether or not it was an event. */
  countDrawn(from: number, to: number): void {
    const { timeline, counts } = this;
    for (let key = 0; timeline && key < this.keyLimit; key++) {
      counts.updates += timeline.version(key, to) - timeline.version(key, from);
    }
  }

  private apply(key: number, now: number): Server {
    const { counts, servers } = this;
    const server = servers[key % servers.length];
    const retire = this.ledger.update(key, now);
    counts.unacknowledged++;
    server.update(key, now, (time) => {
      retire(time);
      counts.unacknowledged--;
      counts.longestWait = Math.max(counts.longestWait, time - now);
    });
    return server;
  }
}
