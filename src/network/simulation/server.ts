import type { TopKeys } from '../../freshness/top-keys.ts';
import type { Origin, OriginHost } from '../protocol/origin.ts';
import { type Content, type Data, dataFor, type Interest, NO_VERSION, type Packet } from '../protocol/packets.ts';
import { isSignal, OriginCounts } from './counts.ts';
import { createOrigin } from './machines.ts';
import type { Setup } from './setup.ts';

interface Update {
  readonly key: number;
  readonly acknowledge: (now: number) => void;
}

/** An origin through all its restarts, and what it sent. */
export class Server {
  counts = new OriginCounts();
  private readonly host: OriginHost;
  private origin: Origin;
  private readonly start: (now: number) => Origin;
  private readonly unacknowledged = new Set<Update>();
  private validating = false;

  constructor(setup: Setup, route: number, informer: TopKeys | undefined, host: OriginHost) {
    const send = (face: number, packet: Packet): void => {
      this.counts.sent(packet, this.validating);
      host.send(face, packet);
    };
    let epoch = 0;
    this.host = host;
    this.start = (now) => createOrigin(setup, { route, epoch: epoch++, now, informer }, { ...host, send });
    this.origin = this.start(0);
  }

  receive(face: number, packet: Packet, now: number): void {
    if (isSignal(packet)) this.counts.signalsReceived++;
    this.validating = packet.kind === 'interest-1' && packet.heldVersion !== NO_VERSION;
    this.origin.receive(face, packet, now);
  }

  /** What a plain origin would send. */
  answer(interest: Interest): Data {
    const data = dataFor(interest, 'data-1', this.host.read(interest.name) as Content, false);
    this.counts.sent(data, false);
    return data;
  }

  tick(now: number): void {
    this.origin.tick(now);
  }

  holds(key: number): boolean {
    return this.origin.holds(key);
  }

  update(key: number, now: number, acknowledge: (now: number) => void): void {
    const update = { key, acknowledge };
    this.unacknowledged.add(update);
    this.submit(update, now);
  }

  /** The origin keeps its content and forgets all else. Writers repeat the updates that it had not acknowledged. */
  restart(now: number): void {
    this.origin = this.start(now);
    for (const update of [...this.unacknowledged]) this.submit(update, now);
  }

  private submit(update: Update, now: number): void {
    this.origin.update(update.key, now, (time) => {
      this.unacknowledged.delete(update);
      update.acknowledge(time);
    });
  }
}
