import { NO_SLOT } from '../../policy/policy.ts';
import { type Content, type Data, type DownstreamPacket, dataFor, type Interest, NO_VERSION } from './packets.ts';
import type { InRecord, PitEntry } from './pit.ts';
import { Router } from './router.ts';

/**
 * Reactive invalidation (Kan et al., Section IV-A), in one round trip. Every Interest goes to the origin, with the
 * newest version that any router on its way holds. If that is current, the lowest router that has it answers.
 * A lookup is counted on the way back, when it is known how far the request had to go.
 */
export class ReactiveRouter extends Router {
  /** The copy that an Interest vouched for, which may be evicted before the answer comes. */
  private readonly offered = new WeakMap<InRecord, Content>();

  protected override onInterest(face: number, interest: Interest, now: number): void {
    const entry = this.enter(face, interest, now);
    if (entry === undefined) return;
    const slot = this.store.find(interest.name);
    const held = slot === NO_SLOT ? undefined : this.store.contentAt(slot);
    if (held) this.offered.set(entry.last as InRecord, held);
    this.forward(entry, true, now, Math.max(interest.heldVersion, held?.version ?? NO_VERSION));
  }

  protected override onDownstream(packet: DownstreamPacket, now: number): void {
    if (packet.kind !== 'not-modified') {
      super.onDownstream(packet, now);
      return;
    }
    const entry = this.pit.find(packet.name);
    const record = entry && this.takeAnswered(entry, packet.token);
    if (record === undefined) return;
    const { face, interest } = record;
    if (interest.heldVersion === packet.version) {
      this.host.send(face, { ...packet, token: interest.token });
      return;
    }
    this.lookUp(packet.name, now);
    this.counts.hits++;
    this.host.send(face, dataFor(interest, 'data-1', this.offered.get(record) as Content, true));
  }

  protected override onData(entry: PitEntry, data: Data, now: number): void {
    const record = this.takeAnswered(entry, data.token);
    if (record === undefined) return;
    this.lookUp(data.name, now);
    this.keep(record.interest, data, now);
    this.answer(record, data, now);
  }

  private takeAnswered(entry: PitEntry, token: number): InRecord | undefined {
    return this.pit.take(entry, ({ forwardedAs }) => forwardedAs === token)[0];
  }
}
