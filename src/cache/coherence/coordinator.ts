import type { Clock } from '../storage/clock.ts';
import { type Append, LOG_LENGTH, type Notice, PROTOCOL_VERSION, type SyncReply, type SyncRequest } from './bus.ts';
import { toAppend } from './changes.ts';

export interface CoordinatorOptions {
  readonly epoch: string;
  readonly clock: Clock;
  readonly notify: (notice: Notice) => void;
  /** Whether an earlier coordinator may have granted leases and opened intents that this one knows nothing of. */
  readonly succeedsAnother?: boolean;
}

/** The log, leases and intents of one cache name, in memory. `bus/redis-script.ts` is the same thing in Redis. */
export class Coordinator {
  private readonly options: CoordinatorOptions;
  private readonly born: number;
  private log: string[] = [];
  private position = 0;
  private confirmed = 0;
  private longest = 0;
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
    const { position, confirmed } = this;
    const known = request.epoch === this.options.epoch && request.position <= position;
    this.grant(request, now);
    const wait = Math.max(0, this.leasedUntil - now, this.unsureUntil - now);
    this.expireIntents(now);
    // Leases that never end belong to instances that answer at once.
    const commitsBy = Number.isFinite(wait) ? now + wait : now;
    for (const append of request.appends) this.append(append, commitsBy);
    // Only the sender waits for its own entries, and it applies them first, so they need no acknowledgement.
    const current = known && request.position === position;
    const acknowledged = this.acknowledge(request, current ? this.position : known ? request.position : 0, now);
    this.confirm(now);
    if (this.position > position || this.confirmed > confirmed) this.options.notify(this.since(position));

    const lease = { acknowledged, wait, longest: this.longest, dropped: 0 };
    const follows = known && this.position - request.position <= this.log.length;
    const reply = follows
      ? { ...this.since(request.position), ...lease }
      : {
          ...this.since(this.position),
          ...lease,
          intents: [...this.intents.values()].flatMap(({ body }) => body ?? []),
        };
    this.trim();
    return reply;
  }

  /** Ends the lease of an instance that is known to serve no more. */
  release(instance: string): void {
    if (!this.holders.delete(instance)) return;
    this.confirm(this.options.clock.now());
    this.options.notify(this.since(this.position));
  }

  private grant({ lease, longest }: SyncRequest, now: number): void {
    this.longest = Math.max(this.longest, lease);
    this.leasedUntil = Math.max(this.leasedUntil, now + lease);
    if (this.options.succeedsAnother) this.unsureUntil = Math.max(this.unsureUntil, this.born + longest);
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
    this.log.push(body);
    this.position++;
  }

  private confirm(now: number): void {
    let least = this.position;
    for (const [instance, { until, position }] of this.holders) {
      if (until <= now) this.holders.delete(instance);
      else least = Math.min(least, position);
    }
    if (now >= this.unsureUntil) this.confirmed = Math.max(this.confirmed, least);
  }

  private since(start: number): Notice {
    const { position, confirmed, log } = this;
    const entries = log.slice(log.length - (position - start));
    return { version: PROTOCOL_VERSION, epoch: this.options.epoch, position, entries, confirmed };
  }

  private trim(): void {
    // Where leases never end, nobody comes back for an entry that all have acknowledged.
    const kept = this.longest === Number.POSITIVE_INFINITY ? this.position - this.confirmed : LOG_LENGTH;
    if (this.log.length > kept * 1.25) this.log = this.log.slice(this.log.length - kept);
  }
}
