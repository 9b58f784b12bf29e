// A TTL for each route.
import { NOT_FOUND } from '../../trace/evidence.ts';
import { REQUEST } from '../../workload/batch.ts';
import { play, type Recording } from '../../workload/recording.ts';
import type { Judge } from '../goal.ts';
import { supportedTtls } from '../ladders.ts';
import type { HeldOut } from '../outlook.ts';
import { spendBudget, type TtlOffer } from './budget.ts';
import { isOnlyBypassed } from './rules.ts';
import type { Route } from './safety.ts';
import { type TtlCounts, ttlCurves } from './ttl-curves.ts';
import type { Usage } from './usage.ts';

const STEPS = [1, 2, 3, 5, 10, 15, 20, 30, 45];
/** The TTLs that operators write. */
const SECONDS = [
  ...STEPS,
  ...STEPS.map((minutes) => minutes * 60),
  ...[1, 2, 3, 4, 6, 8, 12].map((hours) => hours * 3600),
  ...[1, 2, 3, 7, 14, 30].map((days) => days * 86_400),
];

const RARE = 0.01;

const inAll = ({ hits, stale }: TtlCounts): TtlOffer => ({ hits: hits[0] + hits[1], stale: stale[0] + stale[1] });
const inFirstHalf = ({ hits, stale }: TtlCounts): TtlOffer => ({ hits: hits[0], stale: stale[0] });

/** By route: the finite TTLs that the trace gives its requests, the commonest first, less the very rare. */
function traceTtls(recording: Recording, routeOf: Int16Array, routes: number): number[][] {
  const counts = Array.from({ length: routes }, () => new Map<number, number>());
  for (const { length, keys, kinds, ttls } of play(recording)) {
    for (let index = 0; ttls && index < length; index++) {
      const seen: Map<number, number> | undefined = counts[routeOf[keys[index]]];
      // Jitter and countdowns make every TTL differ, so they are told apart only roughly.
      const ttl = Number(ttls[index].toPrecision(ttls[index] % 60 === 0 ? 10 : 2));
      if (kinds[index] === REQUEST && ttl > 0 && Number.isFinite(ttl)) seen?.set(ttl, (seen.get(ttl) ?? 0) + 1);
    }
  }
  return counts.map((seen) => {
    const ranked = [...seen].sort((a, b) => b[1] - a[1]);
    return ranked.filter(([, count]) => count >= ranked[0][1] * RARE).map(([ttl]) => ttl);
  });
}

export class RouteTimers {
  /** By route: the TTL that the trace itself gives, or Infinity. */
  readonly own: readonly number[];
  private readonly routes: readonly Route[];
  private readonly curves: readonly (readonly TtlCounts[])[];
  private readonly requests: number;

  constructor(
    recording: Recording,
    usage: Usage,
    routes: readonly Route[],
    routeOf: Int16Array,
    judge: Judge,
    warmup: number,
  ) {
    const { tick, seconds } = judge.evidence;
    // An uncached route is measured as if the user had vouched for it.
    const reopens = (route: Route | undefined): boolean => route?.basis === 'your word' || route?.reason !== undefined;
    const reopened = Uint8Array.from(routeOf, (place, key) =>
      Number(reopens(routes[place]) && isOnlyBypassed(usage.evidenceOf(key))),
    );
    const isHttp = (place: number): boolean => (routes[place]?.basis ?? routes[place]?.reason) !== undefined;
    const missing = Uint8Array.from(routeOf, (place, key) =>
      Number(isHttp(place) && (usage.evidenceOf(key) & NOT_FOUND) !== 0),
    );
    // Servers count a TTL in whole seconds.
    const ceiling = judge.goal.maxAge && Math.floor(judge.goal.maxAge);
    const ttls = supportedTtls(SECONDS, tick, seconds, ceiling).filter((ttl) => ttl > 0);
    const curves = ttlCurves(recording, { routes: routes.length, routeOf, reopened, missing }, ttls, warmup);
    const given = traceTtls(recording, routeOf, routes.length);
    this.own = given.map(([commonest = Number.POSITIVE_INFINITY]) => commonest);
    // A shared HTTP cache keeps nothing for longer than its origin allows.
    const longest = (place: number): number => Math.min(...(isHttp(place) ? given[place] : []));
    this.curves = curves.map((curve, place) => curve.filter(({ ttl }) => ttl <= longest(place)));
    this.routes = routes;
    this.requests = recording.requests - warmup;
  }

  /** By route: the TTL, or null where none is worth its stale reads. */
  within(maxStale: number): (number | null)[] {
    return this.choose(inAll, maxStale * this.requests).map((counts, place) => {
      const curve = this.curves[place];
      // A route with no hits so far may have some tomorrow.
      const isIdle = !this.routes[place].reason && curve.every((each) => inAll(each).hits === 0);
      return (counts ?? (isIdle ? curve.findLast(({ ttl }) => ttl <= 60) : undefined))?.ttl ?? null;
    });
  }

  /** The hits, as a share of all requests, that this route alone could get within the budget. */
  gainOf(place: number, maxStale: number): number {
    const offers = this.curves[place].map(inAll);
    return (offers[spendBudget([offers], maxStale * this.requests)[0]]?.hits ?? 0) / this.requests;
  }

  /** How the TTLs chosen on the first half do on the second, and by how many hits they trail those chosen on all. */
  holdOut(maxStale: number): Pick<HeldOut, 'staleRatio'> & { readonly hitsLost: number } {
    const half = this.requests / 2;
    const later = (chosen: readonly (TtlCounts | undefined)[], field: 'hits' | 'stale'): number =>
      chosen.reduce((sum, counts) => sum + (counts?.[field][1] ?? 0), 0) / half;
    const [early, whole] = [this.choose(inFirstHalf, maxStale * half), this.choose(inAll, maxStale * this.requests)];
    return { staleRatio: later(early, 'stale'), hitsLost: later(whole, 'hits') - later(early, 'hits') };
  }

  private choose(offerOf: (counts: TtlCounts) => TtlOffer, budget: number): (TtlCounts | undefined)[] {
    const offers = this.curves.map((curve, place) => (this.routes[place].reason ? [] : curve.map(offerOf)));
    return spendBudget(offers, budget).map((taken, place) => this.curves[place][taken]);
  }
}
