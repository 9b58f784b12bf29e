const LEAST_BETWEEN_REVIEWS = 16;

export interface TableOptions {
  /** Names that it may hold. The oldest makes way for a new one. */
  readonly tableSize: number;
  /** Seconds that a name may stay, or Infinity. */
  readonly tableAge: number;
}

export interface TableOwner<Entry> {
  eligible(name: number): boolean;
  /** The name has left the table, so its copies must go. */
  cleanUp(name: number, entry: Entry, now: number): void;
}

/** The names that an origin publishes, and the three reasons for which one leaves (Kan et al., Section III-E). */
export class FaceListTable<Entry> {
  /** The oldest first. */
  private readonly rows = new Map<number, { readonly entry: Entry; readonly expiry: number }>();
  private readonly options: TableOptions;
  private readonly owner: TableOwner<Entry>;
  private untilReview = 0;

  constructor(options: TableOptions, owner: TableOwner<Entry>) {
    this.options = options;
    this.owner = owner;
  }

  get size(): number {
    return this.rows.size;
  }

  get(name: number): Entry | undefined {
    return this.rows.get(name)?.entry;
  }

  /** Adds a name that is not there, and returns when it expires. */
  add(name: number, entry: Entry, now: number): number {
    const { tableSize, tableAge } = this.options;
    if (this.rows.size >= tableSize) this.remove(this.rows.keys().next().value as number, now);
    this.rows.set(name, { entry, expiry: now + tableAge });
    return now + tableAge;
  }

  remove(name: number, now: number): void {
    const row = this.rows.get(name);
    if (row === undefined) return;
    this.rows.delete(name);
    this.owner.cleanUp(name, row.entry, now);
  }

  /** Removes the names that are too old, and returns when the next will be. */
  expire(now: number): number {
    for (const [name, { expiry }] of this.rows) {
      if (expiry > now) return expiry;
      this.remove(name, now);
    }
    return Number.POSITIVE_INFINITY;
  }

  /** Removes the names that have lost their eligibility, once in so many calls that each costs a constant. */
  review(now: number): void {
    if (--this.untilReview > 0) return;
    for (const name of this.rows.keys()) if (!this.owner.eligible(name)) this.remove(name, now);
    this.untilReview = Math.max(LEAST_BETWEEN_REVIEWS, this.rows.size >> 1);
  }
}
