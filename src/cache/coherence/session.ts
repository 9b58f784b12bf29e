import { InputError } from '../../base/errors.ts';
import { type Cancel, type Clock, keepAlive } from '../storage/clock.ts';
import { inNoContext } from '../storage/no-context.ts';
import type { Telemetry } from '../telemetry/telemetry.ts';
import { warnOnce } from '../telemetry/warnings.ts';
import { type Append, type Bus, isNotice, isReply, type Link, PROTOCOL_VERSION, type Watcher } from './bus.ts';
import { inTime, Silence } from './deadline.ts';
import { type Follower, LogCursor } from './log-cursor.ts';
import { Outbox, type Waiter } from './outbox.ts';

/** An instance uses this share of its lease. The rest allows for clocks that run at different rates. */
const TRUSTED_SHARE = 0.9;
const RENEWALS_A_LEASE = 4;
const POLLS_A_LEASE = 20;
const SHORTEST_RETRY = 20;
const LONGEST_RETRY = 500;

const closed = (): Error => new Error('the cache was closed');

/** Times are in milliseconds. */
export interface SessionConfig {
  readonly name: string;
  readonly bus: Bus;
  readonly lease: number;
  readonly busTimeout: number;
}

/**
 * One instance's side of the protocol: it holds the lease, follows the log and sends entries.
 * One request is in flight at a time, which keeps replies in order and batches whatever comes up meanwhile.
 */
export class Session {
  readonly instance: string = crypto.randomUUID();
  private leasedUntil = Number.NEGATIVE_INFINITY;
  private overdueAt = Number.NEGATIVE_INFINITY;
  /** Notices that came during the request in flight. They wait, so that its reply continues from where it was made. */
  private early: unknown[] | undefined;
  /** Callers of `caughtUp`, who wait for a request that starts after their call. */
  private readonly waiters = new Set<Waiter>();
  private readonly cursor: LogCursor;
  private readonly lease: number;
  private longest: number;
  private failures = 0;
  private wanted = false;
  private stopped = false;
  private running: Promise<void> | undefined;
  private cancelTimer: Cancel = () => {};
  private readonly link: Link;
  private readonly outbox: Outbox;
  private readonly config: SessionConfig;
  private readonly clock: Clock;
  private readonly follower: Follower;
  private readonly telemetry: Telemetry;

  constructor(config: SessionConfig, clock: Clock, follower: Follower, telemetry: Telemetry, watcher?: Watcher) {
    this.config = config;
    this.clock = clock;
    this.follower = follower;
    this.telemetry = telemetry;
    this.outbox = new Outbox(clock);
    this.cursor = new LogCursor(follower, telemetry);
    this.link = config.bus.link(config.name, (notice) => inNoContext(() => this.hear(notice)), watcher);
    this.lease = this.longest = this.link.reliable ? Number.POSITIVE_INFINITY : config.lease;
  }

  /** Whether copies may be served, and loads joined and stored. */
  leased(): boolean {
    return this.isBefore(this.leasedUntil);
  }

  /** Whether the lease is held and its renewal is not late. */
  punctual(): boolean {
    return this.isBefore(this.overdueAt);
  }

  /** How long ago the lease ended, or 0 if it is held. */
  unleasedFor(): number {
    return Math.max(0, this.clock.now() - this.leasedUntil);
  }

  /** Makes the first attempt. Only a mistake in the settings is an error: a bus that is down may come up. */
  async start(): Promise<void> {
    await this.link.prepare?.();
    const first = inNoContext(() => this.exchange(this.lease)).catch((error) => {
      if (!(error instanceof InputError)) return this.failed(error);
      this.stopped = true;
      this.link.close();
      throw error;
    });
    this.running = first;
    await keepAlive(this.clock, first);
    this.running = undefined;
    this.sync();
  }

  /** Resolves once no instance can serve a hit without having applied this entry. */
  publish(append: Append): Promise<void> {
    return this.waitFor((waiter) => this.outbox.add(append, waiter));
  }

  /** Resolves once this instance has applied every entry that the log has now. */
  caughtUp(): Promise<void> {
    return this.waitFor((waiter) => this.waiters.add(waiter));
  }

  /** Sends an entry with the next request, and does not wait. */
  post(append: Append): void {
    this.outbox.add(append);
  }

  /** Sends what is left and gives up the lease, so that no writer has to wait it out. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.leasedUntil = this.overdueAt = Number.NEGATIVE_INFINITY;
    this.cancelTimer();
    const failures = this.failures;
    await this.running;
    try {
      // A bus that has just failed again is not worth a second wait.
      for (let more = this.failures <= failures; more; more = this.outbox.hasUnsent) await this.exchange(0);
    } catch (error) {
      this.telemetry.error('bus', error);
    }
    this.rejectWaiters(closed());
    this.outbox.close(closed());
    this.link.close();
  }

  private isBefore(time: number): boolean {
    return time === Number.POSITIVE_INFINITY || this.clock.now() < time;
  }

  private waitFor(enlist: (waiter: Waiter) => void): Promise<void> {
    if (this.stopped) return Promise.reject(closed());
    const done = new Promise<void>((resolve, reject) => enlist({ resolve, reject }));
    this.sync();
    return keepAlive(this.clock, done);
  }

  private rejectWaiters(cause: unknown): void {
    for (const waiter of this.waiters) waiter.reject(cause);
    this.waiters.clear();
  }

  private sync(): void {
    this.wanted = true;
    if (!this.stopped) this.running ??= inNoContext(() => this.run());
  }

  private async run(): Promise<void> {
    this.cancelTimer();
    // Entries made in the same tick share a request. With the bus down, so do those of a moment, or each would connect.
    await (this.failures > 1 && new Promise<void>((resolve) => this.clock.after(SHORTEST_RETRY, resolve)));
    while (this.wanted && !this.stopped) {
      this.wanted = false;
      await this.exchange(this.lease).catch((error) => this.failed(error));
    }
    this.running = undefined;
    if (!this.stopped) this.cancelTimer = this.clock.after(this.pause(), () => this.sync());
  }

  private pause(): number {
    const { lease } = this.config;
    if (this.link.reliable) return this.follower.awaitsIntents ? lease / POLLS_A_LEASE : Number.POSITIVE_INFINITY;
    const backoff = Math.min(SHORTEST_RETRY * 2 ** this.failures, LONGEST_RETRY);
    if (this.failures > 0) return Math.min(backoff, lease / RENEWALS_A_LEASE);
    return lease / (this.outbox.hasUnconfirmed ? POLLS_A_LEASE : RENEWALS_A_LEASE);
  }

  private async exchange(lease: number): Promise<void> {
    const early: unknown[] = [];
    this.early = early;
    await this.request(lease).finally(() => (this.early = undefined));
    for (const notice of early) this.hear(notice);
  }

  private async request(lease: number): Promise<void> {
    const { instance, longest, cursor, link, outbox } = this;
    const { epoch, position, mark } = cursor;
    const appends = outbox.next();
    const waiters = [...this.waiters];
    const asked = this.clock.now();
    const sent = link.sync({ version: PROTOCOL_VERSION, instance, epoch, position, mark, lease, longest, appends });
    const reply = await (link.reliable ? sent : inTime(sent, this.clock, this.config.busTimeout, link.advice));
    const carried = isReply(reply) && cursor.catchUp(reply);
    if (!carried) {
      this.telemetry.dropped(1);
      throw new Error('its reply could not be read');
    }
    this.failures = 0;
    this.longest = Math.max(this.lease, reply.longest);
    this.telemetry.dropped(reply.dropped);
    if (reply.doubtful) outbox.doubt(Math.max(longest, this.longest));
    outbox.appended(appends.length, reply);
    outbox.confirm(reply);
    for (const append of carried) outbox.add(append);
    if (!this.stopped) this.extendLease(asked - (reply.age ?? 0));
    for (const waiter of waiters) if (this.waiters.delete(waiter)) waiter.resolve();
    this.wanted = outbox.hasUnsent || this.waiters.size > 0 || cursor.position > reply.acknowledged;
  }

  private failed(error: unknown): void {
    const silent = error instanceof Silence;
    if (silent) this.link.abandon?.();
    this.telemetry.error('bus', error);
    if (error instanceof InputError) warnOnce('UNSTALE_BUS_REFUSED', error.message);
    // A connection that broke while idle shows only now, so one quick failure earns another try.
    this.wanted = ++this.failures === 1;
    if (this.wanted && !silent) return;
    this.outbox.fail(error);
    this.rejectWaiters(error);
  }

  /** The lease is timed from before it was asked for, so it ends here before it ends at the coordinator. */
  private extendLease(asked: number): void {
    if (!this.leased()) {
      this.follower.leaseBroke();
      this.telemetry.leaseStarted();
    }
    this.leasedUntil = asked + this.lease * TRUSTED_SHARE;
    this.overdueAt = asked + this.lease / 2;
  }

  private hear(notice: unknown): void {
    const { cursor } = this;
    if (this.early) this.early.push(notice);
    else if (isNotice(notice) && notice.epoch === cursor.epoch) {
      const isNews = notice.position > cursor.position;
      // A notice from another history of the log must not confirm this one's entries.
      if (cursor.follow(notice)) this.outbox.confirm(notice);
      if (isNews) this.sync();
    } else if (cursor.epoch !== '') this.telemetry.dropped(1);
  }
}
