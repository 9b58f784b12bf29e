import { Random } from '../../base/random.ts';
import { classEnds, classOfRank } from '../../workload/traffic.ts';
import { consumerInterest, type Data, type Interest } from '../protocol/packets.ts';
import { ReadCounts } from './counts.ts';
import type { Setup } from './setup.ts';

const MOST_ATTEMPTS = 10;
/** Under `pior` a read may wait out another's round trip before its own begins. */
const RETRIES_PER_LIFETIME = 3;
const NO_HOP_LIMIT = 2 ** 30;

/** One Interest sent for a read. */
interface Attempt {
  readonly router: number;
  readonly key: number;
  readonly counts: ReadCounts;
  readonly classCounts: ReadCounts | undefined;
  readonly began: number;
  readonly number: number;
}

/** Every client in the network. Each repeats its Interest when the lifetime ends, and in the end gives up. */
export class Consumers {
  /** By router, and by class if the setup has classes. */
  counts: ReadCounts[] = [];
  classCounts: ReadCounts[] | undefined;
  /** When the oldest unanswered Interest times out, or Infinity. */
  firstDeadline = Number.POSITIVE_INFINITY;
  /** The longest that a read can take. */
  readonly patience: number;
  private readonly classEnds: Float64Array;
  private readonly lifetime: number;
  private readonly setup: Setup;
  private readonly kind: Interest['kind'];
  private readonly random: Random;
  private readonly express: (router: number, interest: Interest) => void;
  /** Rings, by token. Attempts time out in the order of their tokens, since all have one lifetime. */
  private attempts = new Array<Attempt | undefined>(64).fill(undefined);
  private deadlines = new Array<number>(64).fill(Number.POSITIVE_INFINITY);
  private oldest = 0;
  private next = 0;

  constructor(setup: Setup, express: (router: number, interest: Interest) => void) {
    this.setup = setup;
    this.express = express;
    this.classEnds = classEnds(setup.classes ?? []);
    this.startCounting();
    this.lifetime = RETRIES_PER_LIFETIME * setup.retryAfter;
    this.patience = MOST_ATTEMPTS * this.lifetime;
    this.kind = setup.scheme.name === 'pior-paper' ? 'interest-2' : 'interest-1';
    this.random = new Random(setup.seed, 'clients');
  }

  /** A read that is under way stays with the counts that it began in. */
  startCounting(): void {
    this.counts = this.setup.topology.routers.map(() => new ReadCounts());
    this.classCounts = this.setup.classes?.map(() => new ReadCounts());
  }

  /** Some client reads this key. */
  begin(key: number, now: number): void {
    const router = this.drawRouter();
    const counts = this.counts[router];
    counts.requests++;
    const classCounts = this.classCounts?.[classOfRank(this.classEnds, key)];
    if (classCounts) classCounts.requests++;
    this.send({ router, key, counts, classCounts, began: now, number: 1 }, now);
  }

  /** Some client reads a key that no router may keep. It goes the whole way to the origin and back, and is never lost. */
  pass(key: number, now: number, fetch: (interest: Interest) => Data): void {
    const { topology, trees, delays } = this.setup;
    const edge = this.drawRouter();
    const route = key % topology.origins;
    const { parents, uplinks } = trees[route];
    let [hops, delay] = [0, 0];
    for (let node = edge; node < topology.routers.length; node = parents[node], hops++) delay += delays[uplinks[node]];
    const fields = { route, name: key, nonce: 0, lifetime: this.lifetime, hopLimit: NO_HOP_LIMIT, mustBeFresh: true };
    const data = fetch(consumerInterest('interest-1', { ...fields, token: 0 }));
    this.counts[edge].requests++;
    this.counts[edge].record({ ...data, hops }, now, now + 2 * delay);
  }

  private drawRouter(): number {
    const { clients } = this.setup.topology;
    let group = clients[this.random.below(clients.length)];
    while (group.demand < 1 && this.random.uniform() >= group.demand)
      group = clients[this.random.below(clients.length)];
    return group.router;
  }

  receive(data: Data, now: number): void {
    const attempt = data.token >= this.oldest ? this.close(data.token) : undefined;
    attempt?.counts.record(data, attempt.began, now);
    attempt?.classCounts?.record(data, attempt.began, now);
  }

  /** The first deadline has come. */
  timeOut(now: number): void {
    const attempt = this.close(this.oldest) as Attempt;
    if (attempt.number === MOST_ATTEMPTS) return;
    attempt.counts.retransmissions++;
    this.send({ ...attempt, number: attempt.number + 1 }, now);
  }

  private send(attempt: Attempt, now: number): void {
    if (this.next - this.oldest === this.attempts.length) {
      // Each token's place in a ring of twice the length is in one of these two halves.
      this.attempts = this.attempts.concat(this.attempts);
      this.deadlines = this.deadlines.concat(this.deadlines);
    }
    const { lifetime } = this;
    const { key: name, router, number } = attempt;
    const token = this.next++;
    this.attempts[this.place(token)] = attempt;
    this.deadlines[this.place(token)] = now + lifetime;
    if (token === this.oldest) this.firstDeadline = now + lifetime;
    const route = name % this.setup.topology.origins;
    const fields = { route, name, nonce: token, lifetime, hopLimit: NO_HOP_LIMIT, mustBeFresh: true, token };
    this.express(router, consumerInterest(this.kind, fields, number > 1));
  }

  private close(token: number): Attempt | undefined {
    const { attempts } = this;
    const attempt = attempts[this.place(token)];
    attempts[this.place(token)] = undefined;
    while (this.oldest < this.next && attempts[this.place(this.oldest)] === undefined) this.oldest++;
    this.firstDeadline = this.oldest < this.next ? this.deadlines[this.place(this.oldest)] : Number.POSITIVE_INFINITY;
    return attempt;
  }

  private place(token: number): number {
    return token & (this.attempts.length - 1);
  }
}
