import { TopKeys } from '../../freshness/top-keys.ts';
import { FaceListTable, type TableOptions } from './face-list-table.ts';
import { Origin, type OriginHost } from './origin.ts';
import { appended, type Content, type Data, dataFor, type FaceList, type Interest } from './packets.ts';

/** An origin's own entry in a FaceList. */
const ORIGIN_NODE = -1;

/** Which keys are worth publishing. */
export interface Eligibility {
  has(key: number): boolean;
  /** Hears of every request that the origin learns of. */
  observe?(key: number): void;
}

export interface PublisherOptions extends TableOptions {
  readonly route: number;
  readonly eligibility: Eligibility;
  /** An update removes the copies, as in Zheng et al.'s proactive invalidation with removing, and is not pushed. */
  readonly removes?: boolean;
}

/** The most requested keys, learned as it goes. Until there are this many, every key is eligible. */
export function learnedTop(count: number): Pick<PublisherOptions, 'eligibility' | 'tableSize'> {
  // Keys that have fallen out stay in the table until its next review.
  return { eligibility: new TopKeys(count), tableSize: 2 * count + 32 };
}

/** What the two PIOR origins share: the table, and the choice between Data-2 and Data-3 (Kan et al., Algorithm 7). */
export abstract class Publisher<Entry> extends Origin {
  protected readonly route: number;
  protected readonly table: FaceListTable<Entry>;
  protected readonly eligibility: Eligibility;
  private readonly removes: boolean;

  constructor(options: PublisherOptions, host: OriginHost) {
    super(host);
    this.route = options.route;
    this.eligibility = options.eligibility;
    this.removes = options.removes ?? false;
    this.table = new FaceListTable(options, {
      eligible: (name) => this.eligible(name),
      cleanUp: (name, entry, now) => this.notify(name, entry, undefined, now),
    });
  }

  /** The number of names in the table. */
  get published(): number {
    return this.table.size;
  }

  override holds(name: number): boolean {
    return this.table.get(name) !== undefined;
  }

  protected abstract createEntry(): Entry;

  /** Records the Interest's path, and returns its Data-2. */
  protected abstract subscribe(entry: Entry, path: FaceList, interest: Interest, content: Content, now: number): Data;

  /** Sends the entry's routers a push, or with no content, a cleanup. */
  protected abstract notify(name: number, entry: Entry, content: Content | undefined, now: number): void;

  protected override runTimers(now: number): void {
    this.wakeBy(this.table.expire(now));
  }

  protected override onInterest(face: number, interest: Interest, content: Content, now: number): void {
    if (interest.kind === 'interest-1') {
      super.onInterest(face, interest, content, now);
      return;
    }
    this.eligibility.observe?.(this.host.keyOf(interest.name));
    this.table.review(now);
    const entry = this.entryIfEligible(interest.name, now);
    const data = entry && this.subscribe(entry, this.pathOf(face, interest.faceList), interest, content, now);
    this.host.send(face, data ?? dataFor(interest, 'data-3', content, false));
  }

  protected pathOf(face: number, faceList: FaceList | undefined): FaceList {
    return appended(faceList, face, ORIGIN_NODE);
  }

  protected entryIfEligible(name: number, now: number): Entry | undefined {
    if (!this.eligible(name)) return undefined;
    let entry = this.table.get(name);
    if (entry === undefined) {
      entry = this.createEntry();
      this.wakeBy(this.table.add(name, entry, now));
    }
    return entry;
  }

  /** Algorithm 2, or the cleanup of a name that has been deleted or is no longer eligible. */
  protected publish(name: number, now: number): void {
    const entry = this.table.get(name);
    if (entry === undefined) return;
    const content = !this.removes && this.eligible(name) ? this.host.read(name) : undefined;
    if (content) this.notify(name, entry, content, now);
    else this.table.remove(name, now);
  }

  private eligible(name: number): boolean {
    return this.eligibility.has(this.host.keyOf(name));
  }
}
