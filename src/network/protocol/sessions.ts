// What the origin of `pior` knows of each router, and of the notices that routers have yet to acknowledge.
import { appended, type Content, entriesOf, type FaceList, type Stamp } from './packets.ts';

/** A router's registrations last as long as its session, which ends with its lease. */
export interface Session {
  readonly node: number;
  readonly since: Stamp;
  path: FaceList;
  /** No lease that the router was granted runs past this. */
  leaseEnd: number;
  /** The oldest first. */
  readonly owed: Set<Delivery>;
}

/** One push or cleanup, on its way to the routers that hold a copy. */
export interface Delivery {
  readonly name: number;
  readonly content: Content | undefined;
  readonly stamp: Stamp;
  readonly sentAt: number;
  repeatAt: number;
  readonly waiting: Set<Session>;
  /** Of the updates that came after it, and before the name's next delivery. */
  readonly acknowledgements: ((now: number) => void)[];
}

/** The part of a path that ends at this entry of it. */
export function pathTo(path: FaceList, last: FaceList): FaceList {
  return entriesOf(path)
    .slice(0, path.length - last.length)
    .reduceRight((below, { face, node }) => appended(below, face, node), appended(undefined, last.face, last.node));
}

/** The sessions that lie on no other's path. A notice to each reaches all: Kan et al.'s merging of tails. */
export function farthest(sessions: ReadonlySet<Session>): Session[] {
  const passed = new Set<number>();
  for (const { path } of sessions) for (let entry = path; entry.below; entry = entry.below) passed.add(entry.node);
  return [...sessions].filter(({ node }) => !passed.has(node));
}

/** Deliveries that are not complete. An update is done when those of its name, up to its own, are. */
export class Deliveries {
  private readonly bySerial = new Map<number, Delivery>();
  /** The oldest first. */
  private readonly byName = new Map<number, Delivery[]>();
  /** Each waits for the deliveries up to its serial. The oldest first. */
  private readonly barriers = new Set<{ readonly serial: number; readonly pass: (now: number) => void }>();

  all(): Iterable<Delivery> {
    return this.bySerial.values();
  }

  find(serial: number): Delivery | undefined {
    return this.bySerial.get(serial);
  }

  latest(name: number): Delivery | undefined {
    return this.byName.get(name)?.at(-1);
  }

  add(delivery: Delivery): void {
    const queue = this.byName.get(delivery.name) ?? [];
    queue.push(delivery);
    this.byName.set(delivery.name, queue);
    this.bySerial.set(delivery.stamp.serial, delivery);
    for (const session of delivery.waiting) session.owed.add(delivery);
  }

  /** Calls back once every delivery up to this serial is complete, whatever its name. */
  after(serial: number, now: number, pass: (now: number) => void): void {
    this.barriers.add({ serial, pass });
    this.release(now);
  }

  /** The router has acted on the notice, or can no longer serve its copy. */
  settle(delivery: Delivery, session: Session, now: number): void {
    if (!delivery.waiting.delete(session)) return;
    session.owed.delete(delivery);
    if (delivery.waiting.size > 0) return;
    this.bySerial.delete(delivery.stamp.serial);
    const queue = this.byName.get(delivery.name) as Delivery[];
    while (queue.length > 0 && queue[0].waiting.size === 0) {
      for (const acknowledge of (queue.shift() as Delivery).acknowledgements) acknowledge(now);
    }
    if (queue.length === 0) this.byName.delete(delivery.name);
    if (this.barriers.size > 0) this.release(now);
  }

  private release(now: number): void {
    const [oldest = Number.POSITIVE_INFINITY] = this.bySerial.keys();
    for (const barrier of this.barriers) {
      if (barrier.serial >= oldest) return;
      this.barriers.delete(barrier);
      barrier.pass(now);
    }
  }
}
