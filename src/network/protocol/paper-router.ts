import { NEVER } from '../../base/time.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import { appended, type Data, type DownstreamPacket, dataFor, type Interest, NO_FACE, type Notice } from './packets.ts';
import { Router } from './router.ts';

/** PIOR's router as Kan et al. print it (Algorithms 5 and 6). It serves whatever it holds. */
export class PaperRouter extends Router {
  protected override marks({ kind }: Interest): boolean {
    return kind === 'interest-2';
  }

  protected override serve(interest: Interest, slot: number, now: number): Data | undefined {
    if (interest.kind === 'interest-1') return super.serve(interest, slot, now);
    return dataFor(interest, 'data-2', this.store.contentAt(slot), true);
  }

  override keep(interest: Interest, data: Data, now: number): void {
    const { kind, route, name } = data;
    const held = this.store.find(name) !== NO_SLOT;
    super.keep(interest, data, now);
    if (kind !== 'data-2' || held || this.store.find(name) === NO_SLOT) return;
    const faceList = appended(undefined, NO_FACE, this.options.id);
    this.sendUp({ kind: 'interest-3', route, name, faceList, stamp: undefined, token: 0 });
  }

  protected override onDownstream(packet: DownstreamPacket, now: number): void {
    if (packet.kind === 'data-4' || packet.kind === 'data-5') this.onNotice(packet);
    else super.onDownstream(packet, now);
  }

  private onNotice(notice: Notice): void {
    const { name, content } = notice;
    const slot = this.store.find(name);
    if (content === undefined) this.store.remove(name);
    else if (slot !== NO_SLOT) this.store.replace(slot, content, NEVER);
    else if (this.options.placement !== 'none') this.store.add(name, this.host.keyOf(name), content, NEVER);
    this.sendDown(notice.faceListBack, (faceListBack) => ({ ...notice, faceListBack }));
  }
}
