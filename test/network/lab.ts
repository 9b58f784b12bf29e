// A small network in which a test decides what happens to each packet. It shares only the state machines with the
// simulator, and judges reads by its own record.
import { Random } from '../../src/base/random.ts';
import { Origin } from '../../src/network/protocol/origin.ts';
import { consumerInterest } from '../../src/network/protocol/packets.ts';
import { PaperOrigin } from '../../src/network/protocol/paper-origin.ts';
import { PaperRouter } from '../../src/network/protocol/paper-router.ts';
import { PiorOrigin } from '../../src/network/protocol/pior-origin.ts';
import { PiorRouter } from '../../src/network/protocol/pior-router.ts';
import { Router } from '../../src/network/protocol/router.ts';
import { parsePolicy } from '../../src/policy/catalog.ts';

export const LEASE = 2;
export const RETRY = 0.1;
export const UPSTREAM = 0;
export const USER = 251;

const MACHINES = { plain: [Router, Origin], 'pior-paper': [PaperRouter, PaperOrigin], pior: [PiorRouter, PiorOrigin] };

export const kind = (wanted) => (flight) => flight.packet.kind === wanted;

export class Lab {
  now = 0;
  nodes = {};
  /** Packets on their way, and every packet ever sent. */
  flights = [];
  sent = [];
  reads = [];
  updates = [];
  ineligible = new Set();
  deleted = new Set();
  versions = new Map();
  acknowledged = new Map();
  wakes = new Map();
  lives = 0;

  /** `links` gives each router's upstream node, and the face on which that node hears it. */
  constructor(scheme, links, { router = {}, origin = {}, freshnessPeriod = 1 } = {}) {
    Object.assign(this, { scheme, links, routerOptions: router, originOptions: origin, freshnessPeriod });
    for (const name of Object.keys(links)) this.startRouter(name);
    this.startOrigin(0);
  }

  host(from) {
    return {
      keyOf: (name) => name,
      wake: (time) => this.wakes.set(from, time),
      read: (name) =>
        this.deleted.has(name)
          ? undefined
          : { size: 1, version: this.versions.get(name) ?? 1, freshnessPeriod: this.freshnessPeriod },
      send: (face, packet) => {
        const below = Object.keys(this.links).find((name) => String(this.links[name]) === String([from, face]));
        const [to, arrivesOn] = face === UPSTREAM ? this.links[from] : [below ?? 'user', UPSTREAM];
        const flight = { from, face, to, arrivesOn, packet };
        this.sent.push(flight);
        if (to === 'user') this.answer(packet);
        else this.flights.push(flight);
      },
    };
  }

  startRouter(name) {
    const options = {
      id: this.lives++,
      firstToken: new Random(this.lives, 'tokens').below(2 ** 52),
      store: { capacity: 10, weighted: false, expiring: true },
      policy: parsePolicy('lru', 'policy'),
      placement: 'lce',
      random: new Random(1, name),
      retryAfter: RETRY,
      mostPending: 1000,
      longestPath: 32,
    };
    this.nodes[name] = new MACHINES[this.scheme][0]({ ...options, ...this.routerOptions }, this.host(name));
    this.nodes[name].setRoute(0, UPSTREAM);
  }

  startOrigin(readyAt = this.now + LEASE) {
    const options = {
      route: 0,
      eligibility: { has: (name) => !this.ineligible.has(name) },
      tableSize: 100,
      tableAge: Number.POSITIVE_INFINITY,
      // Epochs need not grow.
      epoch: (++this.lives * 7919) % 10_007,
      lease: LEASE,
      readyAt,
      retryAfter: RETRY,
      mostRouters: 100,
      ...this.originOptions,
    };
    const host = this.host('origin');
    this.nodes.origin = this.scheme === 'plain' ? new Origin(host) : new MACHINES[this.scheme][1](options, host);
  }

  /** The record of a read, which gains a `version` or a `nack` when it is answered. */
  read(router, name = 1, { face = USER, ...fields } = {}) {
    const token = this.reads.length;
    const read = { name, owed: this.acknowledged.get(name) ?? 1 };
    this.reads.push(read);
    const standard = { route: 0, name, nonce: token, lifetime: 4, hopLimit: 32, mustBeFresh: true, token };
    const interest = consumerInterest(this.scheme === 'pior-paper' ? 'interest-2' : 'interest-1', {
      ...standard,
      ...fields,
    });
    this.nodes[router].receive(face, interest, this.now);
    return read;
  }

  /** A read with nothing in its way. */
  fetch(...args) {
    const read = this.read(...args);
    this.settle();
    return read;
  }

  answer({ token, content, fromCache, reason }) {
    Object.assign(this.reads[token] ?? {}, {
      version: content?.version,
      fromCache,
      nack: reason,
      answeredAt: this.now,
    });
  }

  update(name = 1) {
    const update = { name, version: (this.versions.get(name) ?? 1) + 1, at: this.now };
    this.updates.push(update);
    this.versions.set(name, update.version);
    this.nodes.origin.update(name, this.now, (time) => {
      update.acknowledgedAt = time;
      this.acknowledged.set(name, Math.max(update.version, this.acknowledged.get(name) ?? 1));
    });
    return update;
  }

  get violations() {
    return this.reads.filter(({ version, owed }) => version < owed).length;
  }

  deliver({ to, arrivesOn, packet }) {
    this.nodes[to].receive(arrivesOn, packet, this.now);
  }

  /** Takes these packets off the wire, and returns them. */
  drop(chosen) {
    const dropped = this.flights.filter(chosen);
    this.flights = this.flights.filter((flight) => !dropped.includes(flight));
    return dropped;
  }

  /** Delivers packets in order until none is left, and returns those that were held back. */
  settle(heldBack = () => false) {
    const held = [];
    while (this.flights.length > 0) {
      const flight = this.flights.shift();
      if (heldBack(flight)) held.push(flight);
      else this.deliver(flight);
    }
    return held;
  }

  release(held) {
    this.flights.push(...held);
    this.settle();
  }

  /** Lets time pass, and calls `afterTimer` whenever a node has been woken. */
  pass(seconds, afterTimer = () => this.settle()) {
    const end = this.now + seconds;
    for (;;) {
      const [name, time] = [...this.wakes].sort((a, b) => a[1] - b[1])[0] ?? [];
      if (!(time <= end)) break;
      this.now = Math.max(this.now, time);
      this.wakes.delete(name);
      this.nodes[name].tick(this.now);
      afterTimer();
    }
    this.now = end;
  }

  holders(name = 1) {
    return Object.keys(this.links).filter((router) => this.nodes[router].store.find(name) >= 0);
  }
}

/** Kan et al., Fig. 4. */
export const EXAMPLE = { R1: ['R2', 252], R2: ['R3', 251], R3: ['R5', 251], R4: ['R3', 252], R5: ['origin', 251] };

/** Two edge routers under one core router. */
export const FORK = { left: ['core', 1], right: ['core', 2], core: ['origin', 1] };
