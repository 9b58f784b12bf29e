// What real peers need of the simulator's router, beyond what simulated ones do. These rules follow NFD's pipelines.
import type { Data, Interest, Nack } from '../../network/protocol/packets.ts';
import { PiorRouter } from '../../network/protocol/pior-router.ts';
import { type InRecord, NOT_FORWARDED, type PitEntry } from '../../network/protocol/pit.ts';
import type { WireContent, WireInterest } from '../translate.ts';

/** Whether a consumer sent both with the same PIT token, if any, and so cannot tell their answers apart. */
function isRepeat(record: InRecord, face: number, interest: Interest): boolean {
  if (record.face !== face || record.interest.faceList || interest.faceList) return false;
  return (record.interest as WireInterest).pitToken === (interest as WireInterest).pitToken;
}

export class Forwarder extends PiorRouter {
  /** The oldest Interest that waits for this name, with its face. */
  oldest(name: number): InRecord | undefined {
    return this.pit.find(name)?.first;
  }

  /** Takes all that wait for this name out of the PIT. */
  withdraw(name: number): InRecord[] {
    const entry = this.pit.find(name);
    return entry ? this.pit.take(entry, () => true) : [];
  }

  override keep(interest: Interest, data: Data, now: number): void {
    if ((data.content as WireContent).noCache) this.store.remove(data.name);
    else super.keep(interest, data, now);
  }

  /**
   * A retransmission replaces those of its consumer that only wait. The first stays, with any that went upstream,
   * since PIOR decides from when each came which answers it may take.
   */
  protected override enter(face: number, interest: Interest, now: number): PitEntry | undefined {
    const entry = this.pit.find(interest.name);
    let repeats = 0;
    let replaced: InRecord | undefined;
    for (let record = entry?.first; record; record = record.next) {
      if (isRepeat(record, face, interest) && repeats++ > 0 && record.forwardedAs === NOT_FORWARDED) replaced = record;
    }
    if (entry && replaced) this.pit.take(entry, (record) => record === replaced);
    return super.enter(face, interest, now);
  }

  /** One answer ends all of a consumer's retransmissions. */
  protected override answer(record: InRecord, data: Data, now: number): void {
    super.answer(record, data, now);
    const entry = record.expiry > now && !record.interest.faceList ? this.pit.find(data.name) : undefined;
    if (entry) this.pit.take(entry, (other) => isRepeat(other, record.face, record.interest));
  }

  protected override covers(forwarded: InRecord, interest: Interest, now: number): boolean {
    const { lifetime, hopLimit } = forwarded.interest;
    // Upstream forgets the forwarded one when its lifetime ends, or drops it when its hops run out.
    const outlasts = now + interest.lifetime - forwarded.expiry > Math.min(this.options.retryAfter, lifetime);
    return !outlasts && interest.hopLimit <= hopLimit && super.covers(forwarded, interest, now);
  }

  protected override objection(face: number, interest: Interest, entry?: PitEntry): Nack['reason'] | undefined {
    for (let record = entry?.first; record; record = record.next) {
      if (record.interest.nonce === interest.nonce && record.face !== face) return 'duplicate';
    }
    return super.objection(face, interest, entry);
  }
}
