// The router of `pior`. Its host does what router.ts says, and no more: it marks every Interest for PIOR, a producer
// that does not speak PIOR answers with Data-1, and Data-1 is handled as plain NDN.
//
// It serves a Data-2 copy only while the origin cannot have acknowledged a newer version:
// - the origin confirmed the copy's registration, and no push or cleanup for the name came between the router's
//   asking and that answer, so the router has acted on none that is newer than the copy;
// - it holds a lease that covers that confirmation, so the origin waits for its receipts.
// An Interest that waits here takes only such Data, or the answer to an Interest that left after it came.
import { NEVER } from '../../base/time.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import {
  appended,
  type Confirmation,
  type Data,
  type DownstreamPacket,
  dataFor,
  type FaceList,
  type Interest,
  type Lease,
  NO_FACE,
  type Notice,
  type Stamp,
} from './packets.ts';
import { type InRecord, NOT_FORWARDED, type PitEntry } from './pit.ts';
import { Router } from './router.ts';

/** A router gives up a lease this much early, in case its clock runs slower than the origin's. */
const CLOCK_DRIFT = 0.01;
/** Names whose hits fit in one renewal. The others go in the next. */
const MOST_REPORTED = 256;

/** The router's standing with one origin. */
class Subscription {
  since: Stamp | undefined = undefined;
  leaseEnd = Number.NEGATIVE_INFINITY;
  renewAt = Number.NEGATIVE_INFINITY;
  copies = 0;
  /** By name: hits that the origin has not been told of. */
  readonly hits = new Map<number, number>();

  covers(confirmed: Stamp | undefined, now: number): boolean {
    const { since } = this;
    if (since === undefined || confirmed === undefined) return false;
    return now < this.leaseEnd && confirmed.epoch === since.epoch && confirmed.serial >= since.serial;
  }
}

interface Copy {
  readonly subscription: Subscription;
  /** When the content was current. */
  stamp: Stamp;
  confirmed: Stamp | undefined;
  /** The token of its Interest-3, if it needed one, and when that counts as lost. */
  readonly token: number | undefined;
  readonly retryAt: number;
}

export class PiorRouter extends Router {
  private readonly subscriptions = new Map<number, Subscription>();
  /** By name, for the store's Data-2 copies. */
  private readonly copies = new Map<number, Copy>();

  protected override marks(): boolean {
    return true;
  }

  protected override dropped(name: number): void {
    const copy = this.copies.get(name);
    if (copy === undefined) return;
    this.copies.delete(name);
    copy.subscription.copies--;
    copy.subscription.hits.delete(name);
  }

  protected override serve(interest: Interest, slot: number, now: number): Data | undefined {
    const { name } = interest;
    const copy = this.copies.get(name);
    if (copy === undefined) return super.serve(interest, slot, now);
    if (!copy.subscription.covers(copy.confirmed, now)) return undefined;
    const { hits } = copy.subscription;
    hits.set(name, (hits.get(name) ?? 0) + 1);
    return dataFor(interest, 'data-2', this.store.contentAt(slot), true, copy.stamp);
  }

  protected override onData(entry: PitEntry, data: Data, now: number): void {
    const { kind, route, name, token, stamp } = data;
    if (kind === 'data-1') {
      this.dropped(name);
      super.onData(entry, data, now);
      return;
    }
    // Such a token is from before a restart.
    if (token >= this.nextToken) return;
    const { interest } = entry.first as InRecord;
    const confirmed = data.confirmed && token >= entry.undisturbedSince ? stamp : undefined;
    const current = this.subscriptions.get(route)?.covers(confirmed, now) === true;
    const answered = this.pit.take(entry, ({ since }) => current || token >= since);
    for (const record of answered) this.answer(record, data, now);
    if (answered.length > 0 && entry.last?.forwardedAs === NOT_FORWARDED) this.forward(entry, true, now);

    if (confirmed === undefined && this.holdsUsable(name, now)) return;
    if (kind === 'data-2' && stamp) this.keepCopy(interest, data, stamp, confirmed, now);
    else this.store.remove(name);
  }

  protected override onDownstream(packet: DownstreamPacket, now: number): void {
    if (!('faceListBack' in packet)) {
      super.onDownstream(packet, now);
      return;
    }
    const path = packet.faceListBack;
    if (path.node !== this.options.id) this.counts.refused++;
    else if (packet.kind !== 'lease' && packet.kind !== 'confirmation') this.onNotice(packet);
    else if (path.below) this.sendDown(path, (faceListBack) => ({ ...packet, faceListBack }));
    else if (packet.kind === 'lease') this.onLease(packet, now);
    else this.onConfirmation(packet);
  }

  protected override runTimers(now: number): void {
    super.runTimers(now);
    for (const [route, subscription] of this.subscriptions) this.keepLease(route, subscription, now);
  }

  /** Whether the copy may be served, or soon may. Replacing it at each miss would outrun every confirmation. */
  private holdsUsable(name: number, now: number): boolean {
    const copy = this.copies.get(name);
    return copy !== undefined && (now < copy.retryAt || copy.subscription.covers(copy.confirmed, now));
  }

  private keepCopy(interest: Interest, data: Data, stamp: Stamp, confirmed: Stamp | undefined, now: number): void {
    const { route, name } = data;
    this.keep(interest, data, now);
    if (this.store.find(name) === NO_SLOT) return;
    const subscription = this.subscriptions.get(route) ?? new Subscription();
    const token = confirmed ? undefined : this.nextToken++;
    this.dropped(name);
    this.subscriptions.set(route, subscription);
    this.copies.set(name, { subscription, stamp, confirmed, token, retryAt: now + this.options.retryAfter });
    subscription.copies++;
    // If this is lost, the next request misses and brings a confirmation of its own.
    if (token !== undefined) this.sendUp({ kind: 'interest-3', route, name, faceList: this.ownPath(), stamp, token });
    this.keepLease(route, subscription, now);
  }

  private onConfirmation({ name, token, stamp }: Confirmation): void {
    const copy = this.copies.get(name);
    if (copy?.token === token) copy.confirmed = stamp;
  }

  private onNotice(notice: Notice): void {
    const { route, name, content, stamp, faceListBack: path } = notice;
    if (stamp === undefined) return;
    const entry = this.pit.find(name);
    if (entry) entry.undisturbedSince = this.nextToken;
    const copy = this.copies.get(name);
    if (content === undefined || copy?.confirmed?.epoch !== stamp.epoch) this.store.remove(name);
    else if (stamp.serial > copy.stamp.serial) {
      copy.stamp = stamp;
      this.store.replace(this.store.find(name), content, NEVER);
    }
    const signatures = [...notice.signatures, { node: this.options.id, holds: this.copies.has(name) }];
    if (path.below) this.sendDown(path, (faceListBack) => ({ ...notice, faceListBack, signatures }));
    else this.sendUp({ kind: 'receipt', route, stamp, signatures });
  }

  /** The lease runs from the asking, so it ends here before it ends at the origin, however late it came. */
  private onLease({ route, since, sentAt, duration }: Lease, now: number): void {
    const subscription = this.subscriptions.get(route);
    const leaseEnd = sentAt + duration * (1 - CLOCK_DRIFT);
    if (subscription === undefined || sentAt > now || leaseEnd < subscription.leaseEnd) return;
    subscription.since = since;
    subscription.leaseEnd = leaseEnd;
    subscription.renewAt = Math.max(subscription.renewAt, sentAt + duration / 2);
  }

  private keepLease(route: number, subscription: Subscription, now: number): void {
    if (subscription.copies === 0) return;
    if (now >= subscription.renewAt) {
      const hits: [number, number][] = [];
      for (const report of subscription.hits) if (hits.push(report) === MOST_REPORTED) break;
      for (const [name] of hits) subscription.hits.delete(name);
      subscription.renewAt = now + this.options.retryAfter;
      this.sendUp({ kind: 'renewal', route, faceList: this.ownPath(), sentAt: now, hits });
    }
    this.wakeBy(subscription.renewAt);
  }

  private ownPath(): FaceList {
    return appended(undefined, NO_FACE, this.options.id);
  }
}
