import { Random } from '../base/random.ts';
import { createFreshness } from '../freshness/create.ts';
import { type FreshnessSpec, parseFreshness } from '../freshness/spec.ts';
import { parsePolicy } from '../policy/catalog.ts';
import type { Foresight } from '../policy/policy.ts';
import { type Batch, UPDATE } from '../workload/batch.ts';
import { NextRequests } from '../workload/next-requests.ts';
import { UpdateTimeline } from '../workload/update-timeline.ts';
import { valueLookup } from '../workload/values.ts';
import type { Hints } from '../workload/workload.ts';
import { FetchingCache } from './fetching-cache.ts';
import { mostPopular, rankLookup } from './foresight.ts';
import { InstanceRouter } from './instances.ts';
import { ReplayedCache } from './replayed-cache.ts';
import type { ReplaySetup } from './setup.ts';
import { combine, type GroupTally, Tally } from './tally.ts';
import { ValueCounter } from './value-counter.ts';

export interface ReplayOutcome {
  readonly counted: Tally;
  /** The part of that up to the setup's midpoint. */
  readonly firstPart?: Tally;
}

/** Reads all the events from the start, for a policy that looks ahead. */
export type Preview = () => Iterable<Batch>;

/** What a replay asks of a cache. */
export interface EventCache {
  /** Requests so far. */
  readonly requests: number;
  readonly counts: Pick<Tally, 'hits' | 'staleHits'>;
  /** Runs the batch's events from `start` up to `end`. */
  run(batch: Batch, start: number, end: number): void;
  /** Everything from the start up to this time, which is no earlier than the last event. */
  tally(time: number): Tally;
}

function readNextRequests(setup: ReplaySetup, scheme: FreshnessSpec, preview: Preview): NextRequests[] {
  const updatesEndCopies = scheme.scheme === 'remove' || scheme.scheme === 'reactive';
  const tables = Array.from({ length: setup.instances }, () => new NextRequests(updatesEndCopies));
  const router = new InstanceRouter(setup.instances, setup.seed);
  for (const batch of preview()) {
    if (setup.instances === 1) tables[0].read(batch);
    else router.route(batch, 0, batch.length, (instance, share) => tables[instance].read(share));
  }
  return tables;
}

function createCaches(setup: ReplaySetup, hints: () => Hints, preview?: Preview): ReplayedCache[] {
  const { size, seed, autoRenewed, fetchTime } = setup;
  const policy = setup.ownPolicy ?? parsePolicy(setup.policy);
  const scheme = parseFreshness(setup.freshness);
  const drawn = scheme.scheme === 'renew' || scheme.scheme === 'renew-top' ? hints().timeline : undefined;
  const timeline = drawn && new UpdateTimeline(drawn);
  const keyValue = setup.hidesValues ? undefined : valueLookup(hints());
  let popular: ((key: number) => boolean) | undefined;
  const next = preview && policy.foresees === 'nextRequest' ? readNextRequests(setup, scheme, preview) : [];

  const caches = Array.from({ length: setup.instances }, (_, instance): ReplayedCache => {
    const foresight: Foresight | undefined = preview && {
      mostPopular: (capacity, weighted) => (popular ??= mostPopular(hints(), preview(), capacity, weighted)),
      nextRequest: () => next[instance].after(caches[instance].requests),
    };
    const random = new Random(seed, `policy ${instance}`);
    const options = {
      capacity: size.amount,
      weighted: size.unit === 'bytes',
      policy: policy.create,
      timed: policy.timed,
      random,
      foresight,
      keyValue,
    };
    const freshness = createFreshness(scheme, { seed, rankOf: rankLookup(hints), autoRenewed });
    return fetchTime
      ? new FetchingCache(fetchTime, options, freshness, timeline)
      : new ReplayedCache(options, freshness, timeline);
  });
  return caches;
}

/** Runs events through one configuration, and counts those after the warm-up. */
export class Replay {
  private readonly setup: ReplaySetup;
  private readonly caches: readonly EventCache[];
  private readonly router: InstanceRouter;
  /** The request counts at which a tally is still to be taken, the soonest first. */
  private readonly stops: number[];
  private readonly tallies = new Map<number, Tally>([[0, new Tally()]]);
  private readonly end: number;
  private time = 0;

  /** `caches`, one for each instance, take the place of ours. A setup with a server needs them. */
  constructor(setup: ReplaySetup, hints: () => Hints, preview?: Preview, caches?: readonly EventCache[]) {
    if (setup.server && !caches) throw new Error(`A replay for ${setup.server.name} was started without its model.`);
    const { warmup, midpoint = 0, requests = Number.POSITIVE_INFINITY } = setup;
    this.setup = setup;
    const keyValue = valueLookup(hints());
    const plain = caches ?? createCaches(setup, hints, preview);
    this.caches = keyValue ? plain.map((cache) => new ValueCounter(cache, keyValue)) : plain;
    this.router = new InstanceRouter(setup.instances, setup.seed);
    this.end = warmup + requests;
    this.stops = [...new Set([warmup, warmup + midpoint, this.end])].filter((stop) => stop > 0);
  }

  get isWarmingUp(): boolean {
    return !this.tallies.has(this.setup.warmup);
  }

  /** Whether it has counted all the requests that it was asked to. */
  get done(): boolean {
    return this.stops.length === 0;
  }

  feed(batch: Batch, from = 0, to = batch.length): void {
    for (let start = from; start < to && !this.done; ) {
      const end = afterRequests(batch, start, to, this.stops[0] - this.requests());
      if (this.caches.length === 1) this.caches[0].run(batch, start, end);
      else this.router.route(batch, start, end, (instance, share) => this.caches[instance].run(share, 0, share.length));
      this.time = batch.times?.[end - 1] ?? 0;
      if (this.requests() === this.stops[0]) this.tallies.set(this.stops.shift() as number, this.tally());
      start = end;
    }
  }

  /** Adds the counts so far, times `sign`, to a group's. It is cheap enough to call between any two events. */
  addTo(group: GroupTally, sign: 1 | -1): void {
    for (const { requests, counts } of this.caches) {
      group.requests += sign * requests;
      group.hits += sign * counts.hits;
      group.staleHits += sign * counts.staleHits;
    }
  }

  finish(): ReplayOutcome {
    const { warmup, midpoint } = this.setup;
    const last = this.tallies.get(this.end) ?? this.tally();
    const upTo = (stop: number): Tally => combine(this.tallies.get(stop) ?? last, this.tallies.get(warmup) ?? last, -1);
    return { counted: upTo(this.end), ...(midpoint === undefined ? {} : { firstPart: upTo(warmup + midpoint) }) };
  }

  private requests(): number {
    return this.caches.reduce((sum, cache) => sum + cache.requests, 0);
  }

  private tally(): Tally {
    const total = this.caches.reduce((sum, cache) => combine(sum, cache.tally(this.time), 1), new Tally());
    total.seconds = this.time;
    return total;
  }
}

/** The position just after this many more requests, or else `length`. */
function afterRequests({ kinds }: Batch, start: number, length: number, requests: number): number {
  if (requests > length - start) return length;
  let end = start;
  for (let left = requests; left > 0 && end < length; end++) if (kinds[end] !== UPDATE) left--;
  return end;
}

/** A whole replay of events that can be read more than once. */
export function replayAll(
  setup: ReplaySetup,
  hints: Hints,
  events: Preview,
  caches?: readonly EventCache[],
): ReplayOutcome {
  const replay = new Replay(setup, () => hints, events, caches);
  for (const batch of events()) {
    replay.feed(batch);
    if (replay.done) break;
  }
  return replay.finish();
}
