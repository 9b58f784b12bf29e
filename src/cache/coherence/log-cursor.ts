import type { Telemetry } from '../telemetry/telemetry.ts';
import type { Append, Notice, SyncReply } from './bus.ts';
import { marksOf } from './marks.ts';

/** What follows the log. No method may throw. */
export interface Follower {
  apply(body: string): void;
  /** Entries were missed, and these intents are open. If some may have been `lost`, returns those to open again. */
  restart(intents: readonly string[], lost: boolean): Append[];
  /** The lease had run out, and a new one is about to start. */
  leaseBroke(): void;
  /** Whether intents are open, which the coordinator ends only when it is asked something. */
  readonly awaitsIntents: boolean;
}

/** How far an instance has applied the log, and which history of the log that was. */
export class LogCursor {
  epoch = '';
  position = 0;
  mark = '';
  private readonly follower: Follower;
  private readonly telemetry: Telemetry;

  constructor(follower: Follower, telemetry: Telemetry) {
    this.follower = follower;
    this.telemetry = telemetry;
  }

  /** Applies the reply to a request made from here. Returns the entries to send again, or undefined if it does not fit. */
  catchUp(reply: SyncReply): Append[] | undefined {
    const newCoordinator = reply.epoch !== this.epoch;
    if (reply.intents === undefined) {
      if (newCoordinator || reply.position - reply.entries.length !== this.position) return undefined;
      for (const body of reply.entries) this.apply(body);
      return [];
    }
    const lost = newCoordinator || reply.doubtful === true;
    if (this.epoch !== '') this.telemetry.reset(lost ? 'restart' : 'gap');
    this.epoch = reply.epoch;
    this.position = reply.position;
    this.mark = reply.mark ?? '';
    return this.follower.restart(reply.intents, lost);
  }

  /** Applies the entries that continue this history. Returns whether the notice ends where the cursor now is. */
  follow({ position, entries, mark }: Notice): boolean {
    const before = position - entries.length;
    while (before <= this.position && this.position < position) {
      const body = entries[this.position - before];
      if (marksOf(body).after !== this.mark) return false;
      this.apply(body);
    }
    return position === this.position && (mark ?? this.mark) === this.mark;
  }

  private apply(body: string): void {
    this.position++;
    this.mark = marksOf(body).mark;
    this.follower.apply(body);
  }
}
