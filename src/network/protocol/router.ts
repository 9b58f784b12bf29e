// A plain NDN router: Content Store, PIT and FIB. `PiorRouter` and the others extend it. See machine.ts for what any
// host must do. A router's host also:
//
// - matches each packet's name to its longest prefix, and points that route at a face with `setRoute`;
// - calls `closeFace` when a face goes. A new face needs no call;
// - builds a consumer's Interest with `consumerInterest`, and a plain producer's Data with `dataFor`;
// - for CanBePrefix, numbers the prefix as a name of its own, and passes in matching Data under that name too.
//
// Whatever travels downstream is accepted only from its route's upstream face.

import type { Random } from '../../base/random.ts';
import { TtlMiss } from '../../freshness/ttl.ts';
import type { PolicySpec } from '../../policy/catalog.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import type { StoreOptions } from '../../policy/store.ts';
import { ContentStore } from './content-store.ts';
import { type Host, Machine } from './machine.ts';
import type { OwnPlacement } from './own-placement.ts';
import {
  appended,
  type Data,
  type DownstreamPacket,
  dataFor,
  type Interest,
  type Nack,
  NO_FACE,
  nackFor,
  type Packet,
  type UpstreamPacket,
} from './packets.ts';
import { type InRecord, NOT_FORWARDED, Pit, type PitEntry } from './pit.ts';
import { createPlacement, type Placement, type PlacementName } from './placement.ts';

const FRESHNESS_PERIOD = new TtlMiss('given');

export interface RouterConfig {
  /** From 0 up. No other router may have it, nor this one after a restart. */
  readonly id: number;
  /** Where a router can restart: a random number below 2^52, so that it takes no answer meant for an earlier life. */
  readonly firstToken?: number;
  /** Without `expiring`, FreshnessPeriod is ignored. `denseKeys` is for a host whose keys are its names. */
  readonly store: Omit<StoreOptions, 'policy' | 'random'>;
  readonly policy: PolicySpec;
  readonly placement: PlacementName | OwnPlacement;
  readonly random: Random;
  /** For `cl4m`: from 1 up, higher for a more central router. */
  readonly centrality?: number;
  /** Seconds, above a round trip to the origin, after which an unanswered packet counts as lost. */
  readonly retryAfter: number;
  /** Interests that may wait in the PIT. One more gets a Nack. */
  readonly mostPending: number;
  /** Entries that a FaceList may have. */
  readonly longestPath: number;
}

export class RouterCounts {
  lookups = 0;
  hits = 0;
  /** Interests that came from other routers. */
  fromRouters = 0;
  /** Interests that waited on another in place of going upstream. */
  aggregated = 0;
  timeouts = 0;
  /** Packets that came from the wrong face or that nobody asked for. */
  refused = 0;
}

export class Router extends Machine {
  counts = new RouterCounts();
  readonly store: ContentStore;
  readonly centrality: number;
  protected readonly options: RouterConfig;
  protected readonly pit = new Pit();
  /** Tokens only grow, so they also tell which of two things happened first here. */
  protected nextToken: number;
  private readonly placement: Placement;
  private readonly upstreams: number[] = [];

  constructor(options: RouterConfig, host: Host) {
    super(host);
    const { policy, random, centrality = 0 } = options;
    this.options = options;
    this.nextToken = options.firstToken ?? 0;
    this.centrality = centrality;
    this.store = new ContentStore({ ...options.store, policy: policy.create, random }, (name) => this.dropped(name));
    this.placement = createPlacement(options.placement, { store: this.store.entries, policy, random, centrality });
  }

  setRoute(route: number, face: number): void {
    while (this.upstreams.length <= route) this.upstreams.push(NO_FACE);
    this.upstreams[route] = face;
  }

  /** Routes through the face are down until they are set again. Copies stay for as long as they may be served. */
  closeFace(face: number): void {
    this.pit.sweep((record) => record.face === face);
    const stranded = this.pit.sweep(({ interest }) => this.upstreams[interest.route] === face);
    for (const [route, upstream] of this.upstreams.entries()) if (upstream === face) this.upstreams[route] = NO_FACE;
    for (const record of stranded) this.nack(record.face, record.interest, 'no-route');
  }

  holds(name: number): boolean {
    return this.store.find(name) !== NO_SLOT || this.pending(name) !== undefined;
  }

  /** The oldest Interest that waits for this name. */
  pending(name: number): Interest | undefined {
    return this.pit.find(name)?.first?.interest;
  }

  receive(face: number, packet: Packet, now: number): void {
    const fromUpstream = face === this.upstreamOf(packet.route);
    switch (packet.kind) {
      case 'interest-1':
      case 'interest-2':
        if (packet.hops > 0) this.counts.fromRouters++;
        if (fromUpstream) this.nack(face, packet, 'no-route');
        else this.onInterest(face, packet, now);
        return;
      case 'interest-3':
      case 'renewal':
      case 'receipt':
        if (fromUpstream) this.counts.refused++;
        else this.relay(face, packet);
        return;
      default:
        if (fromUpstream) this.onDownstream(packet, now);
        else this.counts.refused++;
    }
  }

  /** One lookup, and the Data that it finds if that may be served. */
  fromStore(interest: Interest, now: number): Data | undefined {
    const slot = this.lookUp(interest.name, now);
    const data = slot === NO_SLOT ? undefined : this.serve(interest, slot, now);
    if (data !== undefined) this.counts.hits++;
    return data;
  }

  /** Refreshes the copy in place, or stores one if the placement wants it here. */
  keep(interest: Interest, data: Data, now: number): void {
    const { store } = this;
    const { name, content } = data;
    const key = this.host.keyOf(name);
    const expiry = store.entries.expiring ? FRESHNESS_PERIOD.expiryOnFetch(key, now, content.freshnessPeriod) : 0;
    const slot = store.find(name);
    if (slot !== NO_SLOT) store.replace(slot, content, expiry);
    else if (this.placement.keeps(interest, data, key, store.weightOf(content))) store.add(name, key, content, expiry);
  }

  protected override runTimers(now: number): void {
    let soonest = Number.POSITIVE_INFINITY;
    this.counts.timeouts += this.pit.sweep(({ expiry }) => {
      if (expiry > now) soonest = Math.min(soonest, expiry);
      return expiry <= now;
    }).length;
    this.wakeBy(Math.max(soonest, now + this.options.retryAfter));
  }

  /** A copy has left the store. */
  protected dropped(_name: number): void {}

  /** Whether the Interest goes upstream as an Interest-2, with a FaceList. */
  protected marks(_interest: Interest): boolean {
    return false;
  }

  /** The answer that this copy gives, if it may. */
  protected serve(interest: Interest, slot: number, now: number): Data | undefined {
    if (interest.mustBeFresh && !this.store.isFresh(slot, now)) return undefined;
    return dataFor(interest, 'data-1', this.store.contentAt(slot), true);
  }

  protected onInterest(face: number, interest: Interest, now: number): void {
    const data = this.fromStore(interest, now);
    if (data !== undefined) {
      this.host.send(face, data, interest);
      return;
    }
    const entry = this.enter(face, interest, now);
    if (entry === undefined) return;
    const { forwarded } = entry;
    const overdue = forwarded !== undefined && now >= entry.retryAt;
    const covered = forwarded !== undefined && this.covers(forwarded, interest, now);
    if (overdue || interest.urgent) this.forward(entry, true, now);
    else if (covered) this.counts.aggregated++;
    else this.forward(entry, false, now);
  }

  /** Whether the answer to the one that went upstream will do for this Interest too. */
  protected covers(forwarded: InRecord, interest: Interest, _now: number): boolean {
    return forwarded.interest.mustBeFresh || !interest.mustBeFresh;
  }

  protected onDownstream(packet: DownstreamPacket, now: number): void {
    const entry = packet.kind === 'lease' ? undefined : this.pit.find(packet.name);
    if (entry?.first?.interest.route !== packet.route) this.counts.refused++;
    else if (packet.kind === 'data-1' || packet.kind === 'data-2' || packet.kind === 'data-3') {
      this.onData(entry, packet, now);
    } else if (packet.kind === 'nack') this.onNack(entry, packet, now);
  }

  protected onData(entry: PitEntry, data: Data, now: number): void {
    const first = this.pit.takeAll(entry);
    if (data.kind !== 'data-3') this.keep(first.interest, data, now);
    for (let record: InRecord | undefined = first; record; record = record.next) this.answer(record, data, now);
  }

  protected lookUp(name: number, now: number): number {
    const key = this.host.keyOf(name);
    const slot = this.store.find(name);
    this.counts.lookups++;
    this.placement.observe?.(key);
    this.store.requested(key, slot, now);
    return slot;
  }

  /** Puts an Interest in the PIT and returns its entry, or turns it away. */
  protected enter(face: number, interest: Interest, now: number): PitEntry | undefined {
    if (interest.hopLimit <= 1) return undefined;
    const found = this.pit.find(interest.name);
    const reason = this.objection(face, interest, found);
    if (reason !== undefined) {
      this.nack(face, interest, reason);
      return undefined;
    }
    const entry = found ?? this.pit.open(interest.name, this.nextToken);
    const expiry = now + interest.lifetime;
    this.pit.add(entry, { face, interest, expiry, since: this.nextToken, forwardedAs: NOT_FORWARDED, next: undefined });
    this.wakeBy(expiry);
    return entry;
  }

  /** Sends the entry's newest Interest upstream. */
  protected forward(entry: PitEntry, urgent: boolean, now: number, heldVersion?: number): void {
    const record = entry.last as InRecord;
    const { interest } = record;
    const marked = this.marks(interest);
    record.forwardedAs = this.nextToken++;
    entry.retryAt = now + Math.min(this.options.retryAfter, interest.lifetime);
    entry.forwarded = record;
    const onward: Interest = {
      kind: marked ? 'interest-2' : 'interest-1',
      route: interest.route,
      name: interest.name,
      nonce: interest.nonce,
      lifetime: interest.lifetime,
      hopLimit: interest.hopLimit - 1,
      mustBeFresh: interest.mustBeFresh,
      token: record.forwardedAs,
      urgent,
      faceList: marked ? appended(interest.faceList, record.face, this.options.id) : undefined,
      heldVersion: heldVersion ?? interest.heldVersion,
      hops: interest.hops + 1,
      centrality: Math.max(interest.centrality, this.centrality),
    };
    this.sendUp(onward, interest);
  }

  protected sendUp(packet: UpstreamPacket, cause?: Interest): void {
    const face = this.upstreamOf(packet.route);
    if (face !== NO_FACE) this.host.send(face, packet, cause);
  }

  protected answer(record: InRecord, data: Data, now: number): void {
    if (record.expiry <= now) {
      this.counts.timeouts++;
      return;
    }
    const onward: Data = {
      kind: data.kind,
      route: data.route,
      name: data.name,
      content: data.content,
      token: record.interest.token,
      stamp: data.stamp,
      confirmed: data.confirmed && record.forwardedAs === data.token,
      fromCache: data.fromCache,
      hops: data.hops + 1,
      centrality: Math.max(data.centrality, this.centrality),
    };
    this.host.send(record.face, onward, record.interest);
  }

  private nack(face: number, interest: Interest, reason: Nack['reason']): void {
    this.host.send(face, nackFor(interest, reason), interest);
  }

  /** Interests that came after the refused one left get a try of their own. */
  private onNack(entry: PitEntry, { nonce, reason }: Nack, now: number): void {
    const { forwarded } = entry;
    if (forwarded?.interest.nonce !== nonce) return;
    for (const { face, interest } of this.pit.take(entry, ({ since }) => since <= forwarded.forwardedAs)) {
      this.nack(face, interest, reason);
    }
    if (entry.count > 0) this.forward(entry, true, now);
  }

  private upstreamOf(route: number): number {
    return this.upstreams[route] ?? NO_FACE;
  }

  protected objection(face: number, interest: Interest, entry?: PitEntry): Nack['reason'] | undefined {
    const { mostPending, longestPath } = this.options;
    if (this.upstreamOf(interest.route) === NO_FACE) return 'no-route';
    if (interest.faceList !== undefined && interest.faceList.length >= longestPath) return 'no-route';
    if (entry?.loops(interest.nonce, face)) return 'duplicate';
    return this.pit.size >= mostPending ? 'congestion' : undefined;
  }

  /** These pass every cache and PIT on their way to the origin (Kan et al., Algorithm 6, lines 18-19). */
  private relay(face: number, packet: Exclude<UpstreamPacket, Interest>): void {
    const { id, longestPath } = this.options;
    if (packet.kind === 'receipt') this.sendUp(packet);
    else if (packet.faceList.length >= longestPath) this.counts.refused++;
    else this.sendUp({ ...packet, faceList: appended(packet.faceList, face, id) });
  }
}
