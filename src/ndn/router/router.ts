// The host that puts the simulator's `PiorRouter` on sockets.
import { parseOptions } from '../../base/options.ts';
import { dataFor, type Interest, nackFor, type Packet } from '../../network/protocol/packets.ts';
import { PiorRouter } from '../../network/protocol/pior-router.ts';
import type { Face } from '../link/face.ts';
import { Faces } from '../link/faces.ts';
import { Names } from '../names.ts';
import { intercept } from '../service.ts';
import { Alarm, clockThroughSleep } from '../time.ts';
import {
  contentOf,
  dataFrame,
  interestFrame,
  nackFrame,
  originOf,
  readAnswer,
  readInterest,
  readSignal,
  type Signal,
  signalFrame,
  subjectOf,
  type WireInterest,
} from '../translate.ts';
import type { Frame } from '../wire/frame.ts';
import { LONGEST_NAME, type Name } from '../wire/name.ts';
import type { DataPacket, InterestPacket } from '../wire/network-packets.ts';
import type { PiorHeader } from '../wire/pior-header.ts';
import { loadTlv } from '../wire/tlv.ts';
import {
  type NdnRouter,
  type ParsedRouterOptions,
  ROUTER_OPTIONS,
  type RouterOptions,
  type RouterStats,
  routerConfig,
} from './options.ts';
import { PlainData } from './plain-data.ts';
import { type Route, Routes, type Upstream } from './routes.ts';

class RouterHost {
  readonly faces: Faces;
  private readonly routes: Routes;
  private readonly machine: PiorRouter;
  private readonly names = new Names();
  private readonly plain: PlainData;
  private readonly clock = clockThroughSleep();
  private readonly alarm = new Alarm(this.clock, (now) => this.machine.tick(now));
  private readonly signals = { pushes: 0, cleanups: 0, leases: 0 };
  /** The machine's packets have no room for these two, so they are held here while it passes one on. */
  private relayedScope: Name | undefined;
  private relayedLinkDown = false;

  constructor(options: ParsedRouterOptions) {
    this.routes = new Routes(options.route);
    this.machine = new PiorRouter(routerConfig(options), {
      send: (face, packet, cause) => this.send(face, packet, cause as WireInterest),
      wake: (time) => this.alarm.set(time),
      keyOf: (name) => this.names.at(name).hash,
    });
    this.plain = new PlainData(this.machine, this.names);
    this.faces = new Faces({
      receive: (face, frame) => this.receive(face, frame),
      closed: (face) => this.lose(face),
      log: options.log,
    });
  }

  async connect(): Promise<void> {
    const connect = (upstream: Upstream): Promise<void> =>
      this.faces.keepConnected(upstream.address, ({ id }) => {
        upstream.face = id;
        for (const route of this.routes.all) if (route.upstream === upstream) this.machine.setRoute(route.id, id);
      });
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
      upstreams: [...this.routes.upstreams].map(([address, { face }]) => ({ address, connected: face !== undefined })),
    };
  }

  close(): Promise<void> {
    this.alarm.stop();
    return this.faces.close();
  }

  private lose({ id }: Face): void {
    for (const upstream of this.routes.upstreams.values()) if (upstream.face === id) upstream.face = undefined;
    this.machine.closeFace(id);
  }

  private receive(face: Face, frame: Frame): void {
    const { interest, data, pior } = frame;
    if (this.names.sweep((id) => this.machine.holds(id))) this.plain.sweep();
    const now = this.clock();
    if (interest && frame.nack) this.onNack(face, frame, interest, now);
    else if (interest) this.onInterest(face, frame, interest, now);
    else if (data && (pior?.kind === 'data-2' || pior?.kind === 'data-3')) this.onAnswer(face, pior, data, now);
    else if (pior) this.onSignal(face, pior, data, now);
    else if (data) this.onPlainData(face, data, now);
  }

  private onInterest(face: Face, frame: Frame, packet: InterestPacket, now: number): void {
    if (intercept(face, frame, packet, () => this.stats())) return;
    const { id } = this.names.number(packet);
    const route = this.routeOfPending(id) ?? this.routes.match(packet.name);
    if (route === undefined) {
      face.send(nackFrame('no-route', frame));
      return;
    }
    const interest = readInterest(frame, packet, route.id, id);
    const stored = this.plain.answer(interest, packet, now);
    if (stored) face.send(dataFrame(stored, frame));
    else this.machine.receive(face.id, interest, now);
  }

  /** A name keeps its route while it is pending, though a longer one may have been learned since. */
  private routeOfPending(name: number): Route | undefined {
    const interest = this.machine.pending(name);
    return interest && this.routes.all[interest.route];
  }

  /** The oldest Interest that waits for this name from this face. Without one, the face's packet is refused. */
  private awaited(face: Face, name: number | undefined): Interest | undefined {
    const interest = name === undefined ? undefined : this.machine.pending(name);
    if (interest && this.routes.all[interest.route].upstream.face === face.id) return interest;
    this.machine.counts.refused++;
    return undefined;
  }

  private onNack(
    face: Face,
    { nack = 'no-route', linkDown = false }: Frame,
    packet: InterestPacket,
    now: number,
  ): void {
    const interest = this.awaited(face, this.names.find(packet.name, packet.canBePrefix)?.id);
    if (interest === undefined) return;
    this.relayedLinkDown = linkDown;
    this.machine.receive(face.id, nackFor({ ...interest, nonce: packet.nonce }, nack), now);
    this.relayedLinkDown = false;
  }

  private onPlainData(face: Face, data: DataPacket, now: number): void {
    const content = contentOf(data);
    const awaiting = this.plain.awaiting(data);
    if (awaiting.length === 0) this.machine.counts.refused++;
    for (const { id } of awaiting) {
      const interest = this.awaited(face, id);
      if (interest === undefined) continue;
      this.machine.receive(face.id, dataFor(interest, 'data-1', content, false), now);
      // Data may answer a prefix of its name, but is stored under that name only if the name is its sender's.
      const isOwn = this.routes.match(data.name)?.upstream.face === face.id;
      if (isOwn && data.name.length <= LONGEST_NAME) this.plain.remember(interest, content, now);
    }
  }

  private onAnswer(face: Face, header: PiorHeader, data: DataPacket, now: number): void {
    const { name, canBePrefix } = subjectOf(header, data);
    const interest = this.awaited(face, this.names.find(name, canBePrefix)?.id);
    if (interest === undefined) return;
    const route = this.routes.all[interest.route];
    const origin = originOf(data, header);
    const needsOwnRoute = origin.length > route.prefix.length;
    const learned = needsOwnRoute && name.startsWith(origin) ? this.routes.learn(origin, route) : undefined;
    if (learned) this.machine.setRoute(learned.id, face.id);
    // No lease on the shorter route could cover a copy, so this one is passed on and not stored.
    const kind = needsOwnRoute ? 'data-3' : header.kind;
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
    this.relayedScope = name;
    this.machine.receive(face.id, signal, now);
    this.relayedScope = undefined;
  }

  private send(id: number, packet: Packet, cause: WireInterest): void {
    const face = this.faces.get(id);
    if (face === undefined) return;
    const { prefix, upstream } = this.routes.all[packet.route];
    switch (packet.kind) {
      case 'interest-2':
        face.send(interestFrame(packet, cause.frame));
        return;
      case 'data-1':
      case 'data-2':
      case 'data-3':
        face.send(dataFrame(packet, cause.frame));
        return;
      case 'nack':
        face.send(nackFrame(packet.reason, cause.frame, this.relayedLinkDown || upstream.face === undefined));
        return;
      default:
        // Whatever a FaceList says, a consumer is sent no signal.
        if (face.speaksPior) face.send(signalFrame(packet as Signal, this.names, this.relayedScope ?? prefix));
    }
  }
}

/**
 * Starts an NDN router with a Content Store, which PIOR keeps fresh wherever a route's origin speaks it. It resolves
 * once it listens. An upstream that cannot be reached is tried until it can.
 *
 * @example
 * const router = await startRouter({ route: '/demo=127.0.0.1:7000', listen: 7001, size: '10k', policy: 'lfru' });
 * console.log(router.address, router.stats().hitRatio);
 * await router.close();
 */
export async function startRouter(given: RouterOptions): Promise<NdnRouter> {
  await loadTlv();
  const options = parseOptions('startRouter', ROUTER_OPTIONS, given);
  const host = new RouterHost(options);
  try {
    await host.connect();
    await host.faces.listen(options.listen, options.maxFaces);
  } catch (error) {
    await host.close();
    throw error;
  }
  const { addresses } = host.faces;
  return { address: addresses[0], addresses, stats: () => host.stats(), close: () => host.close() };
}
