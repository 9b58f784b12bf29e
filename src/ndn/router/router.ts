// The host that puts the simulator's `PiorRouter` on sockets.

import { parseOptions } from '../../base/options.ts';
import { dataFor, type Interest, NO_FACE, nackFor } from '../../network/protocol/packets.ts';
import type { Face } from '../link/face.ts';
import { Faces } from '../link/faces.ts';
import { Names, type Numbered } from '../names.ts';
import { ORIGIN_OPTIONS } from '../origin/options.ts';
import { intercept } from '../service.ts';
import { Alarm, clockThroughSleep } from '../time.ts';
import {
  contentOf,
  dataFrame,
  nackFrame,
  originOf,
  readAnswer,
  readInterest,
  readSignal,
  subjectOf,
  type WireInterest,
} from '../translate.ts';
import type { Frame } from '../wire/frame.ts';
import { LONGEST_NAME } from '../wire/name.ts';
import type { DataPacket, InterestPacket } from '../wire/network-packets.ts';
import type { PiorHeader } from '../wire/pior-header.ts';
import { loadTlv } from '../wire/tlv.ts';
import { Fib } from './fib.ts';
import { Forwarder } from './forwarder.ts';
import { Fuse } from './fuse.ts';
import { isManagement, Management } from './management.ts';
import {
  type NdnRouter,
  type ParsedRouterOptions,
  ROUTER_OPTIONS,
  type RouterOptions,
  type RouterStats,
  routerConfig,
} from './options.ts';
import { Outbox } from './outbox.ts';
import { PlainData } from './plain-data.ts';
import { type Route, Routes, type Upstream } from './routes.ts';

/** The state machine answers such an Interest from its store, or else with a Nack. */
const NO_ROUTE = -1;

class RouterHost {
  readonly faces: Faces;
  readonly fuse = new Fuse(() => void this.close());
  private readonly routes: Routes;
  private readonly fib: Fib;
  private readonly management: Management;
  private readonly outbox: Outbox;
  private readonly machine: Forwarder;
  private readonly names = new Names();
  private readonly plain: PlainData;
  private readonly clock = clockThroughSleep();
  private readonly alarm = new Alarm(
    this.clock,
    this.fuse.guard((now: number) => this.machine.tick(now)),
  );
  private readonly signals = { pushes: 0, cleanups: 0, leases: 0 };

  constructor(options: ParsedRouterOptions) {
    this.routes = new Routes(options.route ?? []);
    this.machine = new Forwarder(routerConfig(options), {
      send: (face, packet, cause) => this.outbox.send(face, packet, cause as WireInterest),
      wake: (time) => this.alarm.set(time),
      keyOf: (name) => this.names.at(name).hash,
    });
    this.plain = new PlainData(this.machine, this.names);
    this.faces = new Faces({
      receive: this.fuse.guard((face: Face, frame: Frame) => this.receive(face, frame)),
      closed: this.fuse.guard((face: Face) => this.lose(face)),
      log: options.log,
    });
    this.fib = new Fib(this.routes, {
      isLocal: (face) => this.isLocal(face),
      opened: (route, face) => this.machine.setRoute(route, face),
    });
    this.management = new Management(this.fib, options.log);
    this.outbox = new Outbox(this.faces, this.fib, this.names);
  }

  async connect(): Promise<void> {
    const connect = (upstream: Upstream): Promise<void> =>
      this.faces.keepConnected(
        upstream.address,
        this.fuse.guard(({ id }: Face) => {
          upstream.face = id;
          for (const route of this.routes.all) if (route.upstream === upstream) this.machine.setRoute(route.id, id);
        }),
      );
    await Promise.all([...this.routes.upstreams.values()].map(connect));
  }

  stats(): RouterStats {
    const { lookups, hits, aggregated, timeouts, refused } = this.machine.counts;
    return {
      version: 1,
      role: 'router',
      lookups,
      hits,
      hitRatio: lookups === 0 ? 0 : hits / lookups,
      aggregated,
      timeouts,
      refused,
      ...this.signals,
      entries: this.machine.store.entries.count,
      names: this.names.size,
      faces: this.faces.size,
      ...this.faces.counts,
      registrations: this.fib.registrations.count(this.clock()),
      upstreams: [...this.routes.upstreams].map(([address, { face }]) => ({ address, connected: face !== undefined })),
    };
  }

  close(): Promise<void> {
    this.alarm.stop();
    return this.faces.close();
  }

  private lose({ id }: Face): void {
    for (const upstream of this.routes.upstreams.values()) if (upstream.face === id) upstream.face = undefined;
    this.outbox.relay({}, () => this.machine.closeFace(id));
    this.fib.closeFace(id);
  }

  private isLocal(face: number | undefined): boolean {
    return face !== undefined && this.faces.get(face)?.local === true;
  }

  private receive(face: Face, frame: Frame): void {
    const { interest, data, pior } = frame;
    if (this.names.sweep((id) => this.machine.holds(id))) this.plain.sweep();
    const now = this.clock();
    if (interest && !frame.nack) {
      this.onInterest(face, frame, interest, now);
      return;
    }
    this.outbox.relay(frame, () => {
      if (interest) this.onNack(face, frame, interest, now);
      else if (data && (pior?.kind === 'data-2' || pior?.kind === 'data-3'))
        this.onAnswer(face, frame, pior, data, now);
      else if (pior) this.onSignal(face, pior, data, now);
      else if (data) this.onPlainData(face, frame, data, now);
    });
  }

  private onInterest(face: Face, frame: Frame, packet: InterestPacket, now: number): void {
    if (packet.hopLimit === 0) return;
    if (isManagement(packet.name)) face.send(this.management.answer(face, frame, packet.name, now));
    else if (!intercept(face, frame, packet, () => this.stats())) this.admit(face, frame, packet, now);
  }

  private admit(face: Face, frame: Frame, packet: InterestPacket, now: number): void {
    const { id } = this.names.number(packet, packet.hint);
    const own = this.fib.routeFor(packet, face, now);
    const route = own && (this.routeOfPending(id, now) ?? own);
    let interest = readInterest(frame, packet, route?.id ?? NO_ROUTE, id);
    // The machine drops an Interest that has no hop left, but a step within this machine takes none.
    if (route === undefined || this.isLocal(route.upstream.face)) {
      if (packet.hopLimit !== undefined) interest = { ...interest, hopLimit: interest.hopLimit + 1 };
    }
    const stored = this.plain.answer(interest, packet, now);
    if (stored) face.send(dataFrame(stored, frame));
    else if (route || this.machine.holds(id)) this.machine.receive(face.id, interest, now);
    else face.send(nackFrame('no-route', frame));
  }

  /**
   * A name keeps its route while it is pending, though a longer one may have been learned since. But if the name now
   * leads to another face, those that wait are sent there, or retransmissions would hold it to the old one for ever.
   */
  private routeOfPending(name: number, now: number): Route | undefined {
    const oldest = this.machine.oldest(name);
    if (oldest === undefined) return undefined;
    const route = this.fib.at(oldest.interest.route);
    const asked = (oldest.interest as WireInterest).frame.interest as InterestPacket;
    const current = this.fib.routeFor(asked, this.faces.get(oldest.face) as Face, now);
    if (current === undefined || current.upstream === route?.upstream) return route;
    for (const { face, interest, expiry } of this.machine.withdraw(name)) {
      const { frame } = interest as WireInterest;
      const packet = { ...(frame.interest as InterestPacket), lifetime: expiry - now };
      if (expiry > now) this.admit(this.faces.get(face) as Face, frame, packet, now);
    }
    const moved = this.machine.pending(name);
    return moved && this.fib.at(moved.route);
  }

  /** The oldest Interest that waits for each of these names from this face. With none, the face's packet is refused. */
  private awaited(face: Face, names: readonly Numbered[]): Interest[] {
    const awaited: Interest[] = [];
    for (const { id } of names) {
      const interest = this.machine.pending(id);
      if (interest && this.fib.at(interest.route)?.upstream.face === face.id) awaited.push(interest);
    }
    if (awaited.length === 0) this.machine.counts.refused++;
    return awaited;
  }

  private onNack(face: Face, { nack, pitToken }: Frame, packet: InterestPacket, now: number): void {
    const reason = nack === 'congestion' || nack === 'duplicate' ? nack : 'no-route';
    for (const interest of this.awaited(face, this.names.answeredBy(packet.name, packet.canBePrefix, pitToken))) {
      this.machine.receive(face.id, nackFor({ ...interest, nonce: packet.nonce }, reason), now);
    }
  }

  private onPlainData(face: Face, { pitToken, noCache }: Frame, data: DataPacket, now: number): void {
    const content = noCache ? { ...contentOf(data), noCache } : contentOf(data);
    // Data may answer a prefix of its name, but is stored under that name only if the name is its sender's.
    const isOwn =
      data.name.length <= LONGEST_NAME && this.fib.match(data.name, NO_FACE, now)?.[0].upstream.face === face.id;
    for (const interest of this.awaited(face, this.plain.awaiting(data, pitToken))) {
      this.machine.receive(face.id, dataFor(interest, 'data-1', content, false), now);
      if (isOwn && !noCache && !this.names.at(interest.name).hinted) this.plain.remember(interest, content, now);
    }
  }

  private onAnswer(face: Face, { pitToken }: Frame, header: PiorHeader, data: DataPacket, now: number): void {
    const { name, canBePrefix } = subjectOf(header, data);
    // Whoever sends a PIOR header echoes PIT tokens, so an answer without one is not to a hinted Interest.
    const names = this.names.answeredBy(name, canBePrefix, pitToken).filter(({ hinted }) => hinted === !!pitToken);
    const [interest] = this.awaited(face, names);
    if (interest === undefined) return;
    const route = this.fib.at(interest.route) as Route;
    const origin = originOf(data, header);
    // Pushes and leases travel by name, so they would not follow a hint or a registration.
    const isByName = !names[0].hinted && !route.registered;
    const needsOwnRoute = origin.length > route.prefix.length;
    const learned = isByName && needsOwnRoute && name.startsWith(origin) ? this.routes.learn(origin, route) : undefined;
    if (learned) this.machine.setRoute(learned.id, face.id);
    // Where no lease on this route could cover a copy, the Data is passed on and not stored.
    const kind = needsOwnRoute || !isByName ? 'data-3' : header.kind;
    this.machine.receive(face.id, readAnswer({ ...header, kind }, data, route.id, interest.name), now);
  }

  private onSignal(face: Face, header: PiorHeader, data: DataPacket | undefined, now: number): void {
    const { name } = subjectOf(header, data);
    const route = name.length > LONGEST_NAME ? undefined : this.routes.match(name);
    if (route === undefined) {
      this.machine.counts.refused++;
      return;
    }
    const signal = readSignal(header, data, route.id, this.names);
    if (route.upstream.face === face.id) {
      if (signal.kind === 'data-4') this.signals.pushes++;
      else if (signal.kind === 'data-5') this.signals.cleanups++;
      else if (signal.kind === 'lease' && !signal.faceListBack.below) this.signals.leases++;
    }
    this.machine.receive(face.id, signal, now);
  }
}

/**
 * Starts an NDN router with a Content Store, which PIOR keeps fresh wherever a route's origin speaks it. It resolves
 * once it listens. An upstream that cannot be reached is tried until it can. Producers on this machine may connect
 * and register their prefixes, as they would with NFD. If a policy of your own fails, the router closes and calls
 * `onError`.
 *
 * @example
 * const router = await startRouter({ route: '/demo=127.0.0.1:7000', listen: 7001, size: '10k', policy: 'lfru' });
 * console.log(router.address, router.stats().hitRatio);
 * await router.close();
 */
export async function startRouter(given: RouterOptions = {}): Promise<NdnRouter> {
  await loadTlv();
  // One object may describe both a router and its origin.
  const options = parseOptions('startRouter', ROUTER_OPTIONS, given, Object.keys(ORIGIN_OPTIONS));
  await options.policy.own?.load();
  const host = new RouterHost(options);
  try {
    await host.connect();
    await host.faces.listen(options.listen, options.maxFaces);
  } catch (error) {
    await host.close();
    throw error;
  }
  void host.fuse.blown.then(async (error) => {
    // Once this ends, its addresses are free for another router.
    await host.close();
    options.onError(error);
  });
  const { addresses } = host.faces;
  return { address: addresses[0], addresses, stats: () => host.stats(), close: () => host.close() };
}
