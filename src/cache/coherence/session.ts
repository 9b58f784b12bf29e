import { InputError } from '../../base/errors.ts';
import { type Cancel, type Clock, keepAlive } from '../storage/clock.ts';
import type { Telemetry } from '../telemetry/telemetry.ts';
import {
  type Append,
  type Bus,
  isNotice,
  isReply,
  type Link,
  type Notice,
  PROTOCOL_VERSION,
  type SyncReply,
} from './bus.ts';
import { Outbox } from './outbox.ts';

/** An instance uses this share of its lease. The rest allows for clocks that run at different rates. */
const TRUSTED_SHARE = 0.9;
const RENEWALS_A_LEASE = 4;
const POLLS_A_LEASE = 20;
const SHORTEST_RETRY = 20;
const LONGEST_RETRY = 500;

/** Times are in milliseconds. */
export interface SessionConfig {
  readonly name: string;
  readonly bus: Bus;
  readonly lease: number;
  readonly busTimeout: number;
}

/** What follows the log. No method may throw. */
export interface Follower {
  apply(body: string): void;
  /** Entries were missed, and these intents are open. Returns the intents to carry over to a new coordinator. */
  restart(intents: readonly string[], newCoordinator: boolean): Append[];
  /** The lease had run out, and a new one is about to start. */
  leaseBroke(): void;
  /** Whether intents are open, which the coordinator ends only when it is asked something. */
  readonly awaitsIntents: boolean;
}

class Silence extends Error {}

/**
 * One instance's side of the protocol: it holds the lease, follows the log and sends entries.
 * One request is in flight at a time, which keeps replies in order and batches whatever comes up meanwhile.
 */
export class Session {
  readonly instance: string = crypto.randomUUID();
  private leasedUntil = Number.NEGATIVE_INFINITY;
  private overdueAt = Number.NEGATIVE_INFINITY;
  private epoch = '';
  private position = 0;
  /** The furthest position that a notice has named since the last request. It is beyond `position` if one was lost. */
  private heard = 0;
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

  constructor(config: SessionConfig, clock: Clock, follower: Follower, telemetry: Telemetry) {
    this.config = config;
    this.clock = clock;
    this.follower = follower;
    this.telemetry = telemetry;
    this.outbox = new Outbox(clock);
    this.link = config.bus.link(config.name, (notice) => this.hear(notice));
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

  /** Makes the first attempt. Only a mistake in the settings is an error: a bus that is down may come up. */
  async start(): Promise<void> {
    await this.link.prepare?.();
    const first = this.exchange(this.lease).catch((error) => {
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
    if (this.stopped) return Promise.reject(new Error('the cache was closed'));
    const confirmed = new Promise<void>((resolve, reject) => this.outbox.add(append, { resolve, reject }));
    this.sync();
    return keepAlive(this.clock, confirmed);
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
    this.outbox.close(new Error('the cache was closed'));
    this.link.close();
  }

  private isBefore(time: number): boolean {
    return time === Number.POSITIVE_INFINITY || this.clock.now() < time;
  }

  private sync(): void {
    this.wanted = true;
    if (!this.stopped) this.running ??= this.run();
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
    const { instance, epoch, position, longest } = this;
    const appends = this.outbox.next();
    this.heard = 0;
    const asked = this.clock.now();
    const request = { version: PROTOCOL_VERSION, instance, epoch, position, lease, longest, appends };
    const reply = await this.inTime(this.link.sync(request));
    if (!isReply(reply) || !this.catchUp(reply)) {
      this.telemetry.dropped(1);
      throw new Error('its reply could not be read');
    }
    this.failures = 0;
    this.longest = Math.max(longest, reply.longest);
    this.telemetry.dropped(reply.dropped);
    this.outbox.appended(appends.length, reply);
    this.outbox.confirm(reply);
    if (!this.stopped) this.extendLease(asked);
    this.wanted = this.outbox.hasUnsent || Math.max(this.position, this.heard) > reply.acknowledged;
  }

  private inTime(reply: Promise<unknown>): Promise<unknown> {
    if (this.link.reliable) return reply;
    const { busTimeout } = this.config;
    const silence = (): Error =>
      new Silence([`no answer within ${busTimeout} ms`, this.link.advice ?? []].flat().join('; '));
    return new Promise((resolve, reject) => {
      // After a pause of this process, the reply may be waiting to be read.
      const cancel = this.clock.after(busTimeout, () => this.clock.nextTurn().then(() => reject(silence())));
      reply.then(resolve, reject).finally(cancel);
    });
  }

  private failed(error: unknown): void {
    this.link.abandon?.();
    this.telemetry.error('bus', error);
    // A connection that broke while idle shows only now, so one quick failure earns another try.
    this.wanted = ++this.failures === 1;
    if (!this.wanted || error instanceof Silence) this.outbox.fail(error);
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

  /** Returns whether this instance has now applied all that the reply knew of. */
  private catchUp(reply: SyncReply): boolean {
    const newCoordinator = reply.epoch !== this.epoch;
    if (reply.intents === undefined) return !newCoordinator && this.follow(reply);
    if (!newCoordinator && reply.position <= this.position) return true;
    if (this.epoch !== '') this.telemetry.reset(newCoordinator ? 'restart' : 'gap');
    this.epoch = reply.epoch;
    this.position = reply.position;
    for (const append of this.follower.restart(reply.intents, newCoordinator)) this.post(append);
    return true;
  }

  /** Applies the entries that are new. Returns false if some before them are missing. */
  private follow({ position, entries }: Notice): boolean {
    const before = position - entries.length;
    if (before > this.position) return false;
    while (this.position < position) this.follower.apply(entries[this.position++ - before]);
    return true;
  }

  private hear(notice: unknown): void {
    if (!isNotice(notice) || notice.epoch !== this.epoch) {
      if (this.epoch !== '') this.telemetry.dropped(1);
      return;
    }
    if (notice.position > this.position) {
      this.heard = Math.max(this.heard, notice.position);
      this.follow(notice);
      this.sync();
    }
    this.outbox.confirm(notice);
  }
}
