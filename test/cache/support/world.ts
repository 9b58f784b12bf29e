import { Coordinator } from '../../../src/cache/coherence/coordinator.ts';
import { CacheInstance } from '../../../src/cache/create-cache.ts';
import { nextTurn } from './origin.ts';

/** Instances and a coordinator on virtual time, with every message passing through `carry`. */
export class World {
  time = 0;
  timers = new Set();
  ends = [];
  coordinators = 0;
  connection = 0;

  constructor(carry = async () => {}) {
    this.carry = carry;
    this.restart(false);
  }

  clock(rate = 1) {
    return {
      now: () => this.time * rate,
      after: (delay, callback) => {
        const timer = { due: this.time + Math.max(delay, 1) / rate, callback };
        this.timers.add(timer);
        return () => this.timers.delete(timer);
      },
      nextTurn: async () => {},
    };
  }

  async advance(span) {
    const end = this.time + span;
    for (;;) {
      await nextTurn();
      const first = [...this.timers].reduce((a, b) => (b.due < a.due ? b : a), { due: Number.POSITIVE_INFINITY });
      this.time = Math.max(this.time, Math.min(first.due, end));
      if (first.due > end) return;
      this.timers.delete(first);
      first.callback();
    }
  }

  restart(succeedsAnother = true) {
    const notify = (notice) => {
      const connected = this.ends.filter((end) => end.connection === this.connection);
      for (const end of connected) this.pass(end, 'in', () => end.onNotice(notice));
    };
    this.coordinator = new Coordinator({
      epoch: `life ${++this.coordinators}`,
      clock: this.clock(),
      notify,
      succeedsAnother,
    });
  }

  /** Keeps a copy of the coordinator, as a replica that stops following would. */
  lag() {
    const { coordinator } = this;
    const copy = (object, fields) => Object.assign(Object.create(Object.getPrototypeOf(object)), object, fields);
    const log = copy(coordinator.log, { entries: [...coordinator.log.entries] });
    const maps = { holders: new Map(coordinator.holders), intents: new Map(coordinator.intents) };
    this.replica = copy(coordinator, { log, ...maps });
  }

  /** Goes back to that copy. Unless it is `hidden`, as by a proxy, every instance has to connect again. */
  rollBack(hidden = false) {
    if (!this.replica) return;
    this.coordinator = this.replica;
    this.lag();
    if (!hidden) this.connection++;
  }

  /** Set `end.in` or `end.out` to false to lose what goes that way, or `end.lose` to lose that many messages. */
  async pass(end, way, deliver) {
    await this.carry();
    if (end.lose > 0) end.lose--;
    else if (end[way]) deliver();
  }

  async open(options, rate = 1) {
    const end = { in: true, out: true, lose: 0, requests: 0, connection: this.connection };
    const sync = (request) =>
      new Promise((answer) => {
        const call = ++end.requests;
        this.pass(end, 'out', () => {
          const { connection } = this;
          const doubtful = end.connection !== connection;
          const reply = { ...this.coordinator.sync(doubtful ? { ...request, epoch: '' } : request), doubtful };
          const resolve = () => {
            if (call === end.requests && call !== end.abandoned) end.connection = connection;
            answer(reply);
          };
          const delay = end.lastReplyDelay;
          if (delay === undefined) return this.pass(end, 'in', resolve);
          end.cut();
          this.clock().after(delay, resolve);
        });
      });
    const link = (_name, onNotice) => {
      this.ends.push(Object.assign(end, { onNotice }));
      return { sync, abandon: () => (end.abandoned = end.requests), close() {} };
    };
    end.cut = (cut = true) => Object.assign(end, { in: !cut, out: !cut, lastReplyDelay: undefined });
    // As a congested link does: one more reply comes, late, and then nothing.
    end.fade = (lastReplyDelay) => Object.assign(end, { lastReplyDelay });
    end.cache = await CacheInstance.open(
      { name: 'world', lease: '1s', busTimeout: '500ms', bus: { link }, ...options },
      this.clock(rate),
    );
    return end;
  }
}

/** Lets a test see how a promise has ended so far. */
export function watch(promise) {
  const seen = { state: 'pending' };
  promise.then(
    (value) => Object.assign(seen, { state: 'resolved', value }),
    (error) => Object.assign(seen, { state: 'rejected', error }),
  );
  return seen;
}
