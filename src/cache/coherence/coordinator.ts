import type { Clock } from '../storage/clock.ts';
import { type Append, type Notice, PROTOCOL_VERSION, type SyncReply, type SyncRequest } from './bus.ts';
import { toAppend } from './changes.ts';
import { MemoryLog } from './memory-log.ts';

export interface CoordinatorOptions {
  readonly epoch: string;
  readonly clock: Clock;
  readonly notify: (notice: Notice) => void;
  /** Whether an earlier coordinator may have granted leases and opened intents that this one knows nothing of. */
  readonly succeedsAnother?: boolean;
}

/** The log, leases and intents of one cache name, in memory. `bus/redis/script.ts` is the same thing in Redis. */
export class Coordinator {
  private options: CoordinatorOptions;
  private born: number;
  private log = new MemoryLog();
  private confirmed = 0;
  private longest = 0;
  /** When the last lease of that length ends. */
  private longestUntil = 0;
  private leasedUntil = 0;
  /** Until then, a lease from an earlier coordinator may be running. */
  private unsureUntil = 0;
  private readonly holders = new Map<string, { until: number; position: number }>();
  /** One with no body is closed, and is remembered so that nobody carries it over from an earlier coordinator. */
  private readonly intents = new Map<string, { until: number; body?: string }>();

  constructor(options: CoordinatorOptions) {
    this.options = options;
    this.born = options.clock.now();
  }

  sync(request: SyncRequest): SyncReply {
    const now = this.options.clock.now();
    if (this.wasRolledBack(request)) this.startAgain(now);
    const { log, confirmed } = this;
    const { position } = log;
    const known = request.epoch === this.options.epoch && log.markAt(request.position) !== undefined;
    this.grant(request, now);
    const wait = Math.max(0, this.leasedUntil - now, this.unsureUntil - now);
    this.expireIntents(now);
    // Leases that never end belong to instances that answer at once.
    const commitsBy = Number.isFinite(wait) ? now + wait : now;
    for (const append of request.appends) this.append(append, commitsBy);
    // Only the sender waits for its own entries, and it applies them first, so they need no acknowledgement.
    const current = known && request.position === position;
    const acknowledged = this.acknowledge(request, current ? log.position : known ? request.position : 0, now);
    this.confirm(now);
    if (log.position > position || this.confirmed > confirmed) this.options.notify(this.since(position));

    const lease = { acknowledged, wait, longest: this.longest, dropped: 0 };
    const reply = known
      ? { ...this.since(request.position), ...lease }
      : {
          ...this.since(log.position),
          ...lease,
          intents: [...this.intents.values()].flatMap(({ body }) => body ?? []),
        };
    // Where leases never end, nobody comes back for an entry that all have acknowledged.
    log.trim(this.longest === Number.POSITIVE_INFINITY ? log.position - this.confirmed : undefined);
    return reply;
  }

  /** Ends the lease of an instance that is known to serve no more. */
  release(instance: string): void {
    if (!this.holders.delete(instance)) return;
    this.confirm(this.options.clock.now());
    this.options.notify(this.since(this.log.position));
  }

  private wasRolledBack({ epoch, position, mark }: SyncRequest): boolean {
    if (epoch !== this.options.epoch) return false;
    return position > this.log.position || (mark !== undefined && mark !== (this.log.markAt(position) ?? mark));
  }

  /** Nothing in a state that was rolled back can be relied on, so it is treated as lost. */
  private startAgain(now: number): void {
    this.options = { ...this.options, epoch: crypto.randomUUID(), succeedsAnother: true };
    this.born = now;
    this.log = new MemoryLog();
    this.confirmed = 0;
    this.unsureUntil = now + this.longest;
    this.holders.clear();
    this.intents.clear();
  }

  private grant({ lease, longest }: SyncRequest, now: number): void {
    if (this.options.succeedsAnother && this.born + longest > now) {
      this.unsureUntil = Math.max(this.unsureUntil, this.born + longest);
      this.longest = Math.max(this.longest, longest);
    }
    const outlived = lease > 0 && now >= Math.max(this.longestUntil, this.unsureUntil, this.leasedUntil - lease);
    if (lease >= this.longest || outlived) [this.longest, this.longestUntil] = [lease, now + lease];
    this.leasedUntil = Math.max(this.leasedUntil, now + lease);
  }

  private acknowledge({ instance, lease }: SyncRequest, position: number, now: number): number {
    // A request that was overtaken must not take an acknowledgement back.
    const acknowledged = Math.max(position, this.holders.get(instance)?.position ?? 0);
    if (lease === 0) this.holders.delete(instance);
    else this.holders.set(instance, { until: now + lease, position: acknowledged });
    return acknowledged;
  }

  private expireIntents(now: number): void {
    for (const [intent, { until, body }] of this.intents) {
      if (until > now) continue;
      this.intents.delete(intent);
      if (body !== undefined) this.append(toAppend({ op: 'expire', intent }), now);
    }
  }

  private append({ body, opens, closes, hold = 0 }: Append, commitsBy: number): void {
    if (opens) {
      const earlier = this.intents.get(opens);
      if (earlier && earlier.body === undefined) return;
      this.intents.set(opens, { until: Math.max(commitsBy + hold, earlier?.until ?? 0), body });
    } else if (closes && this.options.succeedsAnother) this.intents.set(closes, { until: this.born + hold });
    else if (closes) this.intents.delete(closes);
    this.log.append(body);
  }

  private confirm(now: number): void {
    let least = this.log.position;
    for (const [instance, { until, position }] of this.holders) {
      if (until <= now) this.holders.delete(instance);
      else least = Math.min(least, position);
    }
    if (now >= this.unsureUntil) this.confirmed = Math.max(this.confirmed, least);
  }

  private since(start: number): Notice {
    const { confirmed, log } = this;
    const { position } = log;
    const end = { position, mark: log.markAt(position), entries: log.since(start) };
    return { version: PROTOCOL_VERSION, epoch: this.options.epoch, ...end, confirmed };
  }
}
