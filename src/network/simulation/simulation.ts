// The event loop: it hosts every router and origin, and moves their packets and timers through simulated time.

import { Random } from '../../base/random.ts';
import { NEVER } from '../../base/time.ts';
import { TimeHeap } from '../../base/time-heap.ts';
import type { TopKeys } from '../../freshness/top-keys.ts';
import { type Batch, PASS, UPDATE } from '../../workload/batch.ts';
import type { Host } from '../protocol/machine.ts';
import type { Data, Interest, Packet } from '../protocol/packets.ts';
import { type Router, RouterCounts } from '../protocol/router.ts';
import { Consumers } from './consumers.ts';
import { isSignal, OriginCounts, type Outcome, UpdateCounts } from './counts.ts';
import { InstantPaths, isInstant } from './instant.ts';
import { Ledger, type Version } from './ledger.ts';
import { createInformer, createRouter } from './machines.ts';
import { Server } from './server.ts';
import type { Setup } from './setup.ts';
import { Updates } from './updates.ts';
import { CLIENT_FACE, Wires } from './wires.ts';

/** Requests a second in a trace that has no times. */
export const ASSUMED_RATE = 1000;

// A timer is a key, for its update; one of these; or below them, a node to wake.
const LINK_FAILURE = -1;
const RESTART = -2;
const WAKE = -3;

export class Simulation {
  /** Whether it has counted all that it was asked to. */
  done = false;
  private now = 0;
  private readonly setup: Setup;
  private readonly wires: Wires;
  private readonly timers = new TimeHeap();
  private readonly wakeTimes: Float64Array;
  private readonly routers: Router[];
  private readonly servers: Server[];
  private readonly consumers: Consumers;
  private readonly instant: InstantPaths | undefined;
  private readonly ledger: Ledger;
  private readonly updates: Updates;
  private readonly informer: TopKeys | undefined;
  private readonly faults: Random;
  /** Only a link that some route uses can fail. */
  private readonly usedLinks: number[];
  private requests = 0;
  private countingFrom = 0;
  private tally = { signalHops: 0, linkFailures: 0, restarts: 0 };

  constructor(setup: Setup) {
    const { topology, trees, scheme, timeline, seed } = setup;
    const { length } = topology.routers;
    this.setup = setup;
    this.wires = new Wires(setup, seed);
    this.wakeTimes = new Float64Array(length + topology.origins);
    this.ledger = new Ledger(setup.writes || timeline !== undefined, 'seconds' in scheme ? scheme.seconds : NEVER);
    this.informer = createInformer(setup);
    this.routers = topology.routers.map((_, node) => this.startRouter(node));
    const read = (key: number): Version => {
      this.updates.watch(key, this.now);
      return this.ledger.read(key);
    };
    this.servers = trees.map(
      (_, route) => new Server(setup, route, this.informer, { ...this.host(length + route), read }),
    );
    this.updates = new Updates(timeline, this.ledger, this.servers, (time, key) => this.timers.push(time, key));
    this.instant = isInstant(setup) ? new InstantPaths(setup, this.routers, this.servers) : undefined;
    this.consumers = new Consumers(setup, (router, interest) => this.express(router, interest));
    this.faults = new Random(seed, 'faults');
    this.usedLinks = [...new Set(trees.flatMap(({ order, uplinks }) => order.map((router) => uplinks[router])))];
    this.scheduleFault(LINK_FAILURE, setup.failEvery);
    this.scheduleFault(RESTART, setup.restartEvery);
  }

  feed(batch: Batch): void {
    const { length, keys, kinds, times } = batch;
    const { warmup, requests, duration } = this.setup;
    this.ledger.prepare(batch);
    this.updates.prepare(batch.keyLimit);
    for (let index = 0; index < length && !this.done; index++) {
      const time = times === undefined ? this.requests / ASSUMED_RATE : times[index];
      const end = this.requests >= warmup ? this.countingFrom + duration : NEVER;
      this.runUntil(Math.min(time, end));
      this.done = time > end;
      if (this.done) return;
      this.ledger.describe(batch, index);
      if (kinds[index] === UPDATE) {
        this.updates.write(keys[index], time);
        continue;
      }
      if (kinds[index] === PASS)
        this.consumers.pass(keys[index], time, (interest) => this.servers[interest.route].answer(interest));
      else {
        this.informer?.observe(keys[index]);
        this.consumers.begin(keys[index], time);
      }
      if (++this.requests === warmup) this.startCounting();
      this.done = this.requests === warmup + requests;
    }
  }

  /** Lets the reads and updates that are under way end, with no new updates or faults. */
  finish(): Outcome {
    const { consumers, updates, countingFrom, setup } = this;
    this.runUntil(this.now);
    this.done = true;
    updates.countDrawn(countingFrom, this.now);
    const seconds = this.now - countingFrom;
    const limit = this.now + consumers.patience + 2 * setup.lease;
    while ((consumers.firstDeadline !== NEVER || updates.counts.unacknowledged > 0) && this.step(limit));
    return {
      reads: consumers.counts,
      classes: consumers.classCounts,
      routers: this.routers.map(({ counts }) => counts),
      origins: this.servers.map(({ counts }) => counts),
      updates: updates.counts,
      ...this.tally,
      seconds,
    };
  }

  private startCounting(): void {
    this.runUntil(this.now);
    this.countingFrom = this.now;
    this.consumers.startCounting();
    for (const router of this.routers) router.counts = new RouterCounts();
    for (const server of this.servers) server.counts = new OriginCounts();
    this.updates.counts = new UpdateCounts();
    this.tally = { signalHops: 0, linkFailures: 0, restarts: 0 };
  }

  private express(router: number, interest: Interest): void {
    const { instant, now } = this;
    if (instant) this.consumers.receive(instant.fetch(router, interest, now), now);
    else this.routers[router].receive(CLIENT_FACE, interest, now);
  }

  private runUntil(time: number): void {
    while (this.step(time));
    this.now = time;
  }

  /** Runs the next event, unless it is due after this time. */
  private step(until: number): boolean {
    const arrival = this.wires.firstTime;
    const timer = this.timers.firstTime;
    const deadline = this.consumers.firstDeadline;
    if (arrival <= timer && arrival <= deadline) {
      if (arrival > until) return false;
      this.now = arrival;
      this.deliver(this.wires.take());
      return true;
    }
    if (Math.min(timer, deadline) > until) return false;
    this.now = Math.min(timer, deadline);
    if (timer <= deadline) this.fire(this.timers.pop());
    else this.consumers.timeOut(deadline);
    return true;
  }

  private deliver(packet: Packet): void {
    const { routers, now } = this;
    const { node, face } = this.wires.arrivedAt;
    if (node < routers.length) {
      routers[node].receive(face, packet, now);
      return;
    }
    this.servers[node - routers.length].receive(face, packet, now);
    if (packet.kind === 'interest-3') this.updates.watch(packet.name, now);
  }

  private fire(timer: number): void {
    const { routers, servers, setup, faults, now } = this;
    if (timer <= WAKE) {
      const node = WAKE - timer;
      if (this.wakeTimes[node] !== now) return;
      this.wakeTimes[node] = NEVER;
      (routers[node] ?? servers[node - routers.length]).tick(now);
    } else if (this.done) return;
    else if (timer === LINK_FAILURE) {
      this.tally.linkFailures++;
      this.wires.cut(this.usedLinks[faults.below(this.usedLinks.length)], now + setup.outage);
      this.scheduleFault(timer, setup.failEvery);
    } else if (timer === RESTART) {
      this.tally.restarts++;
      servers[faults.below(servers.length)].restart(now);
      this.scheduleFault(timer, setup.restartEvery);
    } else this.updates.draw(timer, now);
  }

  private scheduleFault(timer: number, meanInterval: number): void {
    if (meanInterval !== NEVER) this.timers.push(this.now + this.faults.exponential(meanInterval), timer);
  }

  private startRouter(node: number): Router {
    const router = createRouter(this.setup, node, this.host(node));
    for (const [route, { uplinks }] of this.setup.trees.entries()) {
      const face = this.wires.ports[node].findIndex(({ link }) => link === uplinks[node]);
      router.setRoute(route, face);
    }
    return router;
  }

  private host(node: number): Host {
    const ports = this.wires.ports[node];
    return {
      send: (face, packet) => {
        // Routes here never close and tables never fill, so a client is sent nothing but Data.
        if (face === CLIENT_FACE) this.consumers.receive(packet as Data, this.now);
        else {
          if (isSignal(packet)) this.tally.signalHops++;
          this.wires.send(ports[face], packet, this.now);
        }
      },
      wake: (time) => {
        this.wakeTimes[node] = time;
        this.timers.push(time, WAKE - node);
      },
      keyOf: sameNumber,
    };
  }
}

function sameNumber(name: number): number {
  return name;
}
