// A plain NDN producer, which also answers reactive validation. `PiorOrigin` and `PaperOrigin` extend it. See
// machine.ts for what any host must do. An origin's host also owns the content: it changes or deletes an object, so
// that `read` gives the new state, and then calls `update`. An origin serves one route.
import { type Host, Machine } from './machine.ts';
import { type Content, dataFor, type Interest, NO_VERSION, nackFor, type Packet } from './packets.ts';

export interface OriginHost extends Host {
  /** The object as it is now, or undefined if there is none. */
  read(name: number): Content | undefined;
}

export class Origin extends Machine<OriginHost> {
  receive(face: number, packet: Packet, now: number): void {
    if (packet.kind !== 'interest-1' && packet.kind !== 'interest-2') return;
    const content = this.host.read(packet.name);
    if (content === undefined) this.host.send(face, nackFor(packet, 'no-route'));
    else this.onInterest(face, packet, content, now);
  }

  holds(_name: number): boolean {
    return false;
  }

  /** The object has changed or gone. `acknowledge` is called once, when the protocol counts that as done. */
  update(_name: number, now: number, acknowledge: (now: number) => void): void {
    acknowledge(now);
  }

  protected onInterest(face: number, interest: Interest, content: Content, _now: number): void {
    const { route, name, token, heldVersion } = interest;
    if (heldVersion !== NO_VERSION && heldVersion === content.version) {
      this.host.send(face, { kind: 'not-modified', route, name, version: heldVersion, token });
    } else this.host.send(face, dataFor(interest, 'data-1', content, false));
  }
}
