import type { Packet } from '../../network/protocol/packets.ts';
import type { Face } from '../link/face.ts';
import type { Faces } from '../link/faces.ts';
import type { Names } from '../names.ts';
import { dataFrame, interestFrame, nackFrame, type Signal, signalFrame, type WireInterest } from '../translate.ts';
import type { Frame } from '../wire/frame.ts';
import type { InterestPacket } from '../wire/network-packets.ts';
import type { Fib } from './fib.ts';

/** Puts the state machine's packets on their faces. */
export class Outbox {
  /** The machine's packets have no room for all that a frame says, so the one that it is handling is held here. */
  private relayed: Frame | undefined;
  /** The faces and PIT tokens that the relayed Data has gone to. */
  private readonly served = new Set<string>();
  /** A consumer gets one Nack for all its retransmissions: that of the last, whose nonce it remembers. */
  private readonly nacks = new Map<string, [Face, Frame]>();
  private readonly faces: Faces;
  private readonly fib: Fib;
  private readonly names: Names;

  constructor(faces: Faces, fib: Fib, names: Names) {
    this.faces = faces;
    this.fib = fib;
    this.names = names;
  }

  /** Whatever the machine sends during `handle` follows from this frame. */
  relay(frame: Frame, handle: () => void): void {
    this.relayed = frame;
    try {
      handle();
      for (const [face, nack] of this.nacks.values()) face.send(nack);
    } finally {
      this.relayed = undefined;
      // Clearing allocates, even when there is nothing to clear.
      if (this.nacks.size > 0) this.nacks.clear();
      if (this.served.size > 0) this.served.clear();
    }
  }

  send(id: number, packet: Packet, cause: WireInterest): void {
    const face = this.faces.get(id);
    if (face === undefined) return;
    const route = this.fib.at(packet.route);
    switch (packet.kind) {
      case 'interest-2': {
        const frame = interestFrame(packet, cause.frame);
        if (route?.registered) frame.pior = undefined;
        if ((frame.interest as InterestPacket).hint) frame.pitToken = this.names.tokenOf(packet.name);
        face.send(frame);
        return;
      }
      case 'data-1':
      case 'data-2':
      case 'data-3': {
        const frame = dataFrame(packet, cause.frame);
        if (frame.pior || !this.isRepeat(id, cause)) face.send(frame);
        return;
      }
      case 'nack': {
        const { nack, linkDown = false } = this.relayed ?? {};
        const isDown = linkDown || (route !== undefined && route.upstream.face === undefined);
        const frame = nackFrame(nack ?? packet.reason, cause.frame, isDown);
        if (this.relayed && !cause.faceList) this.nacks.set(`${id} ${cause.name} ${cause.pitToken}`, [face, frame]);
        else face.send(frame);
        return;
      }
      default: {
        const scope = this.relayed?.pior?.name ?? route?.prefix ?? '';
        // Whatever a FaceList says, a consumer is sent no signal.
        if (face.speaksPior) face.send(signalFrame(packet as Signal, this.names, scope));
      }
    }
  }

  /** One Data packet satisfies all that a peer has pending for it, so a second copy would be unsolicited. */
  private isRepeat(face: number, { pitToken }: WireInterest): boolean {
    if (this.relayed?.data === undefined) return false;
    const { size } = this.served;
    return this.served.add(`${face} ${pitToken}`).size === size;
  }
}
