// The origin of `pior`. Its host does what origin.ts says, and gives each start a new `epoch`.
//
// It acknowledges an update once every router that is registered for the name has sent a receipt or has run out of
// lease, and the leases of its earlier lives have run out too. No lease runs more than one term past the oldest
// notice that its router has not acknowledged, so an update waits a term at most.
import type { OriginHost } from './origin.ts';
import {
  type Content,
  type Data,
  dataFor,
  entriesOf,
  type FaceList,
  type Interest,
  type Packet,
  type Receipt,
  type Registration,
  type Renewal,
  type Stamp,
} from './packets.ts';
import { Publisher, type PublisherOptions } from './publisher.ts';
import { Deliveries, type Delivery, farthest, pathTo, type Session } from './sessions.ts';

/** Hits on one name that one renewal may claim, which bounds the work that a packet can cause. */
const MOST_HITS = 4096;

export interface PiorOriginOptions extends PublisherOptions {
  /** Different at each start. */
  readonly epoch: number;
  /** Seconds. */
  readonly lease: number;
  /** When every lease from an earlier start has ended: a lease after this start, unless there was none before. */
  readonly readyAt: number;
  /** Seconds, above a round trip to the farthest router, after which a notice is sent again. */
  readonly retryAfter: number;
  /** Routers that may have a session. Others are answered, but can serve no copy. */
  readonly mostRouters: number;
}

interface Entry {
  /** Content stamped before this serial is outdated. */
  changed: number;
  /** The serial at which each router last registered. */
  readonly holders: Map<Session, number>;
}

export class PiorOrigin extends Publisher<Entry> {
  private readonly options: PiorOriginOptions;
  private readonly sessions = new Map<number, Session>();
  private readonly deliveries = new Deliveries();
  private stamp: Stamp;
  /** Of updates that wait only for `readyAt`. */
  private readonly deferred: ((now: number) => void)[] = [];

  constructor(options: PiorOriginOptions, host: OriginHost) {
    super(options, host);
    this.options = options;
    this.stamp = { epoch: options.epoch, serial: 0 };
  }

  override holds(name: number): boolean {
    return super.holds(name) || this.deliveries.latest(name) !== undefined;
  }

  override receive(face: number, packet: Packet, now: number): void {
    if (packet.kind === 'interest-3') this.onRegistration(this.pathOf(face, packet.faceList), packet, now);
    else if (packet.kind === 'renewal') this.onRenewal(this.pathOf(face, packet.faceList), packet, now);
    else if (packet.kind === 'receipt') this.onReceipt(packet, now);
    else super.receive(face, packet, now);
  }

  override update(name: number, now: number, acknowledge: (now: number) => void): void {
    const whenReady = this.onceReady(acknowledge);
    this.publish(name, now);
    const latest = this.deliveries.latest(name);
    if (latest) latest.acknowledgements.push(whenReady);
    else whenReady(now);
  }

  /** Calls back once all updates and cleanups so far are acknowledged, for a host whose objects have many names. */
  whenAcknowledged(now: number, acknowledge: (now: number) => void): void {
    this.deliveries.after(this.stamp.serial, now, this.onceReady(acknowledge));
  }

  protected createEntry(): Entry {
    return { changed: this.advance().serial, holders: new Map() };
  }

  protected subscribe(entry: Entry, path: FaceList, interest: Interest, content: Content, now: number): Data {
    const confirmed = entriesOf(path.below).every((router) => this.register(entry, path, router, now));
    return dataFor(interest, 'data-2', content, false, this.stamp, confirmed);
  }

  protected notify(name: number, entry: Entry, content: Content | undefined, now: number): void {
    const stamp = this.advance();
    entry.changed = stamp.serial;
    this.forgetLapsed(entry);
    if (entry.holders.size === 0) return;
    const waiting = new Set(entry.holders.keys());
    const repeatAt = now + this.options.retryAfter;
    const delivery: Delivery = { name, content, stamp, sentAt: now, repeatAt, waiting, acknowledgements: [] };
    this.deliveries.add(delivery);
    for (const session of farthest(waiting)) this.deliver(delivery, session);
    this.wakeBy(repeatAt);
  }

  protected override runTimers(now: number): void {
    const { readyAt, retryAfter } = this.options;
    super.runTimers(now);
    let soonest = Number.POSITIVE_INFINITY;
    for (const session of this.sessions.values()) {
      if (now < session.leaseEnd) soonest = Math.min(soonest, session.leaseEnd);
      else this.end(session, now);
    }
    for (const delivery of this.deliveries.all()) {
      if (now >= delivery.repeatAt) {
        // Each gets its own, so that a router is not kept waiting by a broken link below it.
        for (const session of delivery.waiting) this.deliver(delivery, session);
        delivery.repeatAt = now + retryAfter;
      }
      soonest = Math.min(soonest, Math.max(delivery.repeatAt, now + retryAfter / 4));
    }
    if (now >= readyAt) for (const acknowledge of this.deferred.splice(0)) acknowledge(now);
    this.wakeBy(this.deferred.length > 0 ? Math.min(soonest, readyAt) : soonest);
  }

  private onceReady(acknowledge: (now: number) => void): (now: number) => void {
    const { readyAt } = this.options;
    return (now) => {
      if (now >= readyAt) acknowledge(now);
      else {
        this.deferred.push(acknowledge);
        this.wakeBy(readyAt);
      }
    };
  }

  private onRegistration(path: FaceList, { name, stamp, token }: Registration, now: number): void {
    const entry = this.table.get(name);
    if (entry === undefined || stamp?.epoch !== this.stamp.epoch || stamp.serial < entry.changed) return;
    if (!this.register(entry, path, lastOf(path), now)) return;
    const confirmation = { kind: 'confirmation', route: this.route, name, stamp: this.stamp, token } as const;
    this.sendDown(path, (faceListBack) => ({ ...confirmation, faceListBack }));
  }

  private onRenewal(path: FaceList, { sentAt, hits }: Renewal, now: number): void {
    const session = this.sessionOf(path, lastOf(path), now);
    if (session === undefined) return;
    for (const [name, count] of hits) {
      const key = this.host.keyOf(name);
      for (let hit = Math.min(count, MOST_HITS); hit > 0; hit--) this.eligibility.observe?.(key);
    }
    this.table.review(now);
    const [oldestOwed] = session.owed;
    const leaseEnd = (oldestOwed?.sentAt ?? now) + this.options.lease;
    session.path = path;
    session.leaseEnd = Math.max(session.leaseEnd, leaseEnd);
    const lease = { kind: 'lease', route: this.route, since: session.since, sentAt, duration: leaseEnd - now } as const;
    if (leaseEnd > now) this.sendDown(path, (faceListBack) => ({ ...lease, faceListBack }));
  }

  private onReceipt({ stamp, signatures }: Receipt, now: number): void {
    const delivery = stamp.epoch === this.stamp.epoch ? this.deliveries.find(stamp.serial) : undefined;
    if (delivery === undefined) return;
    const holders = this.table.get(delivery.name)?.holders;
    for (const { node, holds } of signatures) {
      const session = this.sessions.get(node);
      if (session === undefined) continue;
      // A router that has registered since the notice left may have a copy again.
      if (!holds && (holders?.get(session) ?? stamp.serial) < stamp.serial) holders?.delete(session);
      this.deliveries.settle(delivery, session, now);
    }
  }

  private register(entry: Entry, path: FaceList, router: FaceList, now: number): boolean {
    const session = this.sessionOf(path, router, now);
    if (session === undefined) return false;
    if (entry.holders.size > 2 * this.sessions.size) this.forgetLapsed(entry);
    entry.holders.set(session, this.stamp.serial);
    return true;
  }

  /** The session of the router that added this entry to the path, begun now if need be and if there is room. */
  private sessionOf(path: FaceList, router: FaceList, now: number): Session | undefined {
    const { node } = router;
    if (!this.sessions.has(node) && this.sessions.size < this.options.mostRouters) {
      const leaseEnd = now + this.options.lease;
      this.sessions.set(node, { node, since: this.advance(), path: pathTo(path, router), leaseEnd, owed: new Set() });
      this.wakeBy(leaseEnd);
    }
    return this.sessions.get(node);
  }

  private end(session: Session, now: number): void {
    this.sessions.delete(session.node);
    for (const delivery of session.owed) this.deliveries.settle(delivery, session, now);
  }

  private forgetLapsed({ holders }: Entry): void {
    for (const session of holders.keys()) if (this.sessions.get(session.node) !== session) holders.delete(session);
  }

  private deliver({ name, content, stamp }: Delivery, { path }: Session): void {
    const kind = content ? 'data-4' : 'data-5';
    const { route } = this;
    this.sendDown(path, (faceListBack) => ({ kind, route, name, faceListBack, content, stamp, signatures: [] }));
  }

  private advance(): Stamp {
    this.stamp = { epoch: this.stamp.epoch, serial: this.stamp.serial + 1 };
    return this.stamp;
  }
}

function lastOf(path: FaceList): FaceList {
  return entriesOf(path)[path.length - 1];
}
