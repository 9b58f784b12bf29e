import { grown } from '../../base/arrays.ts';
import { Random } from '../../base/random.ts';
import { TimeHeap } from '../../base/time-heap.ts';
import type { Packet } from '../protocol/packets.ts';
import type { RoutedNetwork } from './setup.ts';

/** Every router's face to its own clients. Links take the faces after it. */
export const CLIENT_FACE = 0;

/** The far end of a link. */
export interface Port {
  readonly node: number;
  readonly face: number;
  readonly link: number;
}

/**
 * The links, and the packets on them. Where every link has the same delay, packets arrive in the order sent, so
 * they wait in a ring. Only one that would overtake another goes to a heap.
 */
export class Wires {
  /** When the next packet arrives, or Infinity. */
  firstTime = Number.POSITIVE_INFINITY;
  /** Where the packet that `take` last returned has arrived. */
  arrivedAt!: Port;
  /** By node and face. */
  readonly ports: Port[][];
  private readonly delays: Float64Array;
  private readonly downUntil: Float64Array;
  private readonly losses: Float64Array;
  private readonly jitter: number;
  private readonly random: Random;

  private times = new Float64Array(64);
  private packets = new Array<Packet | undefined>(64).fill(undefined);
  private targets = new Array<Port | undefined>(64).fill(undefined);
  private head = 0;
  private length = 0;
  private lastTime = 0;

  private readonly overtaking = new TimeHeap();
  private readonly parked: (readonly [Port, Packet])[] = [];
  private readonly freePlaces: number[] = [];

  constructor({ topology, delays, losses, jitter }: RoutedNetwork, seed: number) {
    const { routers, origins, links } = topology;
    this.ports = Array.from({ length: routers.length + origins }, (_, node) => [{ node, face: CLIENT_FACE, link: -1 }]);
    for (const [link, { a, b }] of links.entries()) {
      this.ports[a].push({ node: b, face: this.ports[b].length, link });
      this.ports[b].push({ node: a, face: this.ports[a].length - 1, link });
    }
    this.delays = Float64Array.from(delays);
    this.downUntil = new Float64Array(links.length);
    this.losses = Float64Array.from(losses);
    this.jitter = jitter;
    this.random = new Random(seed, 'links');
  }

  /** The link drops whatever is sent on it until then, and tells nobody. */
  cut(link: number, until: number): void {
    this.downUntil[link] = until;
  }

  send(port: Port, packet: Packet, now: number): void {
    const loss = this.losses[port.link];
    if (now < this.downUntil[port.link] || (loss > 0 && this.random.uniform() < loss)) return;
    const time = now + this.delays[port.link] + (this.jitter > 0 ? this.jitter * this.random.uniform() : 0);
    if (time < this.firstTime) this.firstTime = time;
    if (time < this.lastTime) {
      this.park(port, packet, time);
      return;
    }
    if (this.length === this.packets.length) this.widen();
    const at = (this.head + this.length++) & (this.packets.length - 1);
    this.times[at] = this.lastTime = time;
    this.packets[at] = packet;
    this.targets[at] = port;
  }

  take(): Packet {
    const packet = this.length > 0 && this.times[this.head] === this.firstTime ? this.shift() : this.unpark();
    this.firstTime = this.length > 0 ? this.times[this.head] : Number.POSITIVE_INFINITY;
    if (this.overtaking.size > 0) this.firstTime = Math.min(this.firstTime, this.overtaking.firstTime);
    return packet;
  }

  private shift(): Packet {
    const { head } = this;
    this.head = (head + 1) & (this.packets.length - 1);
    this.length--;
    this.arrivedAt = this.targets[head] as Port;
    return this.packets[head] as Packet;
  }

  private park(port: Port, packet: Packet, time: number): void {
    const place = this.freePlaces.pop() ?? this.parked.length;
    this.parked[place] = [port, packet];
    this.overtaking.push(time, place);
  }

  private unpark(): Packet {
    const place = this.overtaking.pop();
    this.freePlaces.push(place);
    this.arrivedAt = this.parked[place][0];
    return this.parked[place][1];
  }

  /** Repeating a full ring leaves its packets in order from `head`. */
  private widen(): void {
    const before = this.times;
    this.times = grown(before, before.length * 2);
    this.times.set(before, before.length);
    this.packets = this.packets.concat(this.packets);
    this.targets = this.targets.concat(this.targets);
  }
}
