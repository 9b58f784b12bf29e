import type { Cancel, Clock } from '../storage/clock.ts';
import type { Append, Notice, SyncReply } from './bus.ts';
import { CLEAR, toAppend } from './changes.ts';

const MOST_A_REQUEST = 128;
/** Bounds the coordinator's work on one request, during which Redis serves nobody else. */
const MOST_CHARACTERS_A_REQUEST = 500_000;
/** Beyond this many unsent invalidations, one `clear` stands for them all. */
const MOST_RETRIED = 10_000;

export interface Waiter {
  resolve(): void;
  reject(cause: unknown): void;
}

interface Item {
  readonly append: Append;
  caller?: Waiter;
}

/** Entries that went into the log together, and whose callers wait for the other instances. */
interface Appended {
  /** Empty once the coordinator's word on them is in doubt. */
  epoch: string;
  readonly position: number;
  readonly items: readonly Item[];
  readonly cancel: Cancel;
}

/** An instance's entries, from when they are made until every lease holder has applied them or lost its lease. */
export class Outbox {
  private unsent: Item[] = [];
  private readonly unconfirmed = new Set<Appended>();
  /** Until then, a lease that the coordinator has forgotten may be running. */
  private unsureUntil = Number.NEGATIVE_INFINITY;
  private readonly clock: Clock;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  get hasUnsent(): boolean {
    return this.unsent.length > 0;
  }

  get hasUnconfirmed(): boolean {
    return this.unconfirmed.size > 0;
  }

  add(append: Append, caller?: Waiter): void {
    this.unsent.push({ append, caller });
  }

  /** The entries for the next request. They stay here until `appended`, so a lost reply only repeats them. */
  next(): Append[] {
    const appends: Append[] = [];
    let characters = 0;
    for (const { append } of this.unsent) {
      if (appends.length === MOST_A_REQUEST || characters >= MOST_CHARACTERS_A_REQUEST) break;
      appends.push(append);
      characters += append.body.length;
    }
    return appends;
  }

  /** The coordinator may have been rolled back, and so have forgotten entries, and leases of up to this length. */
  doubt(longest: number): void {
    this.unsureUntil = this.clock.now() + longest;
    for (const appended of this.unconfirmed) appended.epoch = '';
  }

  appended(count: number, { epoch, position, wait }: SyncReply): void {
    if (count === 0) return;
    // A lease granted after this reply counts only once these entries are applied, and those granted before it
    // end within `wait`. So that much time confirms them, whatever becomes of the bus.
    const cancel = this.clock.after(Math.max(wait, this.unsureUntil - this.clock.now()), () => this.settle(appended));
    const appended = { epoch, position, items: this.unsent.splice(0, count), cancel };
    this.unconfirmed.add(appended);
  }

  confirm({ epoch, confirmed }: Notice): void {
    if (this.unconfirmed.size === 0 || this.clock.now() < this.unsureUntil) return;
    for (const appended of this.unconfirmed) {
      if (appended.epoch === epoch && appended.position <= confirmed) this.settle(appended);
    }
  }

  /** Tells the callers of unsent entries that the bus is down. Their entries stay, but for intents never opened. */
  fail(cause: unknown): void {
    const kept = this.unsent.filter(({ append, caller }) => !(append.opens && caller));
    for (const item of this.unsent) {
      item.caller?.reject(cause);
      item.caller = undefined;
    }
    this.unsent = kept.length > MOST_RETRIED ? [{ append: toAppend(CLEAR) }] : kept;
  }

  close(cause: unknown): void {
    this.fail(cause);
    for (const { items, cancel } of this.unconfirmed) {
      cancel();
      for (const { caller } of items) caller?.reject(cause);
    }
    this.unconfirmed.clear();
  }

  private settle(appended: Appended): void {
    this.unconfirmed.delete(appended);
    appended.cancel();
    for (const { caller } of appended.items) caller?.resolve();
  }
}
