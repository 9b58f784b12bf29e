import { type Data, dataFor, type Interest } from '../../network/protocol/packets.ts';
import type { Router } from '../../network/protocol/router.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import type { Names, Numbered } from '../names.ts';
import type { WireContent } from '../translate.ts';
import { type Name, prefixesOf, withoutDigest } from '../wire/name.ts';
import { type DataPacket, fullNameOf, type InterestPacket, satisfies } from '../wire/network-packets.ts';

/** Stored Data is found by a prefix that is up to this many components shorter than its name. */
const DEEPEST_SUFFIX = 8;

/**
 * Plain NDN's matching by prefix and by implicit digest, on top of a state machine that matches names exactly. PIOR's
 * Data takes no part: it is current only for the question that its origin was asked.
 */
export class PlainData {
  /** By prefix: the name of the Data that was last stored under it. */
  private readonly newest = new Map<Name, Name>();
  private readonly router: Router;
  private readonly names: Names;

  constructor(router: Router, names: Names) {
    this.router = router;
    this.names = names;
  }

  /** The pending names that this Data satisfies. */
  awaiting(data: DataPacket, pitToken: Uint8Array | undefined): Numbered[] {
    const { names } = this;
    const fullName = fullNameOf(data);
    const exact = [data.name, fullName].flatMap((name) => names.answeredBy(name, false, pitToken));
    const byPrefix = [fullName, ...prefixesOf(data.name)].flatMap((name) => names.answeredBy(name, true, pitToken));
    return [...exact, ...byPrefix].filter(({ id }) => this.router.pending(id));
  }

  /** Makes Data that has answered this Interest available under its own name and its prefixes. */
  remember(interest: Interest, content: WireContent, now: number): void {
    const { name } = content.packet;
    const { id } = this.names.number({ name, canBePrefix: false });
    if (this.contentOf(id)?.originLength !== undefined) return;
    if (id !== interest.name)
      this.router.keep(interest, dataFor({ ...interest, name: id }, 'data-1', content, false), now);
    for (const prefix of prefixesOf(name).slice(0, DEEPEST_SUFFIX + 1)) {
      // Data that is never fresh must not hide Data that could still answer MustBeFresh.
      if (content.freshnessPeriod > 0 || !this.isFresh(this.newest.get(prefix), now)) this.newest.set(prefix, name);
    }
  }

  /** An answer from Data that is stored under another name than the Interest's. */
  answer(interest: Interest, question: InterestPacket, now: number): Data | undefined {
    if (question.hint) return undefined;
    const name = withoutDigest(question.name) ?? (question.canBePrefix ? this.newest.get(question.name) : undefined);
    const id = name === undefined ? undefined : this.names.find(name, false)?.id;
    if (id === undefined) return undefined;
    const content = this.contentOf(id);
    if (!content || content.originLength !== undefined || !satisfies(content.packet, question)) return undefined;
    if (interest.mustBeFresh && !this.isFresh(name, now)) return undefined;
    return this.router.fromStore({ ...interest, name: id }, now);
  }

  /** Follows a sweep of the names. */
  sweep(): void {
    for (const [prefix, name] of this.newest) if (!this.names.find(name, false)) this.newest.delete(prefix);
  }

  private isFresh(name: Name | undefined, now: number): boolean {
    const id = name === undefined ? undefined : this.names.find(name, false)?.id;
    const slot = id === undefined ? NO_SLOT : this.router.store.find(id);
    return slot !== NO_SLOT && this.router.store.isFresh(slot, now);
  }

  private contentOf(id: number): WireContent | undefined {
    const slot = this.router.store.find(id);
    return slot === NO_SLOT ? undefined : (this.router.store.contentAt(slot) as WireContent);
  }
}
