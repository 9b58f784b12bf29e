import { sumOf } from '../base/arrays.ts';
import type { Size, Ttl } from '../base/quantities.ts';
import { chooseRenewed } from '../freshness/auto-renewed.ts';
import type { FreshnessSpec, TtlScheme } from '../freshness/spec.ts';
import type { Traffic } from '../workload/traffic.ts';
import type { CacheCase, CachedKeys, Solution } from './cache-case.ts';
import { CatalogPopulation } from './catalog-population.ts';
import { withFetchTime } from './fetch-time.ts';
import { longestWithin } from './longest-ttl.ts';
import { clampShare } from './numeric.ts';
import { firstKeys, type KeyGroup, type Population } from './population.ts';
import { solveRankedRemoval } from './ranked-removal.ts';
import { anyRequest } from './request-ttl.ts';
import { type ModelName, RANKING_POLICIES, STATIC_POLICIES, solverFor } from './solvers.ts';
import { type Shape, UpdateLaws } from './update-law.ts';
import { solveVariedTtl } from './varied-ttl.ts';
import { ZipfPopulation } from './zipf-population.ts';

/** Models that rank keys take them in slices of about this share of the rank. */
const SLICE = 0.02;

export interface CacheQuery {
  /** A policy's name, without settings. */
  readonly policy: string;
  readonly size: Size;
  /** Default: 1. */
  readonly instances?: number;
  readonly model?: ModelName;
  /** How a TTL varies about its mean from one reset to the next. Default: not at all. */
  readonly ttlShape?: Shape;
  /** Seconds. The figures hold only where `isBriefFetch`. */
  readonly fetchTime?: number;
  readonly byValue?: CacheCase['byValue'];
}

export interface Query extends CacheQuery {
  readonly freshness: FreshnessSpec;
}

/** Each for one request. */
export interface Rates {
  readonly hit: number;
  readonly stale: number;
  readonly wait: number;
  /** Waits that start no fetch. */
  readonly coalesced?: number;
  readonly pushes: number;
  /** "Not modified" answers and removal notices. */
  readonly signals: number;
  /** Of one requested byte. Undefined where keys have no sizes. */
  readonly byteHit: number | undefined;
  /** Of the requested value, where keys have values. */
  readonly valueHit?: number;
  /** The count chosen for `renew-top:auto`. */
  readonly renewed: number | undefined;
}

/** In the steady state. */
export interface Figures extends Rates {
  /** In seconds, or Infinity where nothing is evicted. Undefined where the model has no such time. */
  readonly characteristicTime: number | undefined;
}

export interface SolvedCache extends CacheCase {
  readonly solution: Solution;
  /** The storable keys in a range of ranks. */
  between(from: number, to: number): CachedKeys[];
}

function renewedCount(freshness: FreshnessSpec): number {
  if (freshness.scheme === 'renew-top') return Number(freshness.renewed);
  return freshness.scheme === 'renew' ? Number.POSITIVE_INFINITY : 0;
}

/** The equations for one workload. Its keys are grouped once, so that each question takes about a millisecond. */
export class TrafficModel {
  readonly traffic: Traffic;
  readonly population: Population;
  private readonly byteRate: number;
  private readonly valueRate: number;
  private readonly hasUpdates: boolean;
  private readonly observedSeconds: number | undefined;

  /** For rates counted on a trace, give its length: each key's first request in that time must miss. */
  constructor(traffic: Traffic, observedSeconds?: number) {
    const { popularity, rate, updates } = traffic;
    const laws = new UpdateLaws();
    this.traffic = traffic;
    this.observedSeconds = observedSeconds;
    this.population =
      popularity.kind === 'zipf'
        ? new ZipfPopulation(popularity, rate, laws.of(updates))
        : new CatalogPopulation(popularity, laws);
    const groups = this.population.between(0, popularity.keys);
    this.hasUpdates = groups.some((group) => group.updates);
    this.byteRate = sumOf(groups, (group) => group.keys * group.rate * group.size);
    this.valueRate = sumOf(groups, ({ keys, rate, value = 0 }) => keys * rate * value);
  }

  /** The combination must be one that `hasModel` accepts. */
  predict(query: Query): Figures {
    const { freshness, instances = 1 } = query;
    if (freshness.scheme === 'renew-top' && freshness.renewed === 'auto') {
      const withCount = (renewed: number): Figures => this.predict({ ...query, freshness: { ...freshness, renewed } });
      const renewed = chooseRenewed(this.population.keys, (count) => withCount(count).hit);
      return { ...withCount(renewed), renewed };
    }
    const { solution, groups } = this.solve(query);
    const sums = { hits: 0, stale: 0, coalesced: 0, bytes: 0, value: 0, pushes: 0, removals: 0 };
    // On a trace, the requests that follow a key's first wait for its fetch, which the long run leaves out.
    const inFirstFetch = Math.min(1, (query.fetchTime ?? 0) / (this.observedSeconds || Number.POSITIVE_INFINITY));
    for (const group of groups) {
      const { hit, stale, notices, coalesced = 0 } = solution.figuresOf(group);
      const repeats = group.keys * group.rate * this.repeatShare(group.rate, instances);
      const requests = repeats * (1 - inFirstFetch);
      sums.hits += requests * hit;
      sums.stale += requests * stale;
      sums.coalesced += repeats * (coalesced + hit * inFirstFetch);
      sums.bytes += requests * hit * group.size;
      sums.value += requests * hit * (group.value ?? 0);
      if (group.onUpdate === 'renew') sums.pushes += group.keys * notices;
      else sums.removals += group.keys * notices;
    }
    const rate = this.traffic.rate / instances;
    const hit = clampShare(sums.hits / rate);
    const revalidates = freshness.scheme === 'reactive';
    return {
      hit,
      stale: Math.min(hit, sums.stale / rate),
      wait: revalidates ? 1 : 1 - hit,
      ...(query.fetchTime ? { coalesced: sums.coalesced / rate } : {}),
      pushes: sums.pushes / rate,
      signals: revalidates ? hit : sums.removals / rate,
      byteHit: this.byteRate > 0 ? clampShare((sums.bytes * instances) / this.byteRate) : undefined,
      ...(this.valueRate > 0 && { valueHit: this.valueHitOf(query, sums.value * instances) }),
      renewed: undefined,
      characteristicTime: solution.characteristicTime,
    };
  }

  /** The longest TTL, to three digits, that keeps stale hits within this share of requests. Infinity if any does. */
  longestTtl(query: CacheQuery, scheme: TtlScheme, maxStale: number): number {
    const staleAt = (amount: number): number => {
      const ttl: Ttl = { amount, unit: 'seconds' };
      return this.predict({ ...query, freshness: { text: scheme, scheme, ttl } }).stale;
    };
    return longestWithin(staleAt, maxStale);
  }

  /** The equations behind `predict`, for figures key by key. `renew-top:auto` needs the count that `predict` chose. */
  solve(
    { policy, size, freshness, instances = 1, model = 'default', ttlShape, fetchTime, byValue }: Query,
    autoRenewed?: number,
  ): SolvedCache {
    const others = freshness.scheme === 'remove' || freshness.scheme === 'renew-top' ? 'remove' : 'keep';
    const fillsHoles = policy === 'lfu-perfect' && others === 'remove' && this.hasUpdates;
    const solver = fillsHoles ? solveRankedRemoval : solverFor(policy, freshness, model);
    if (!solver) throw new Error(`There is no model of ${policy} under ${freshness.text}.`);
    const { population } = this;
    const weighted = size.unit === 'bytes';
    const isStatic = STATIC_POLICIES.includes(policy) && !fillsHoles;
    const chosen = isStatic && (weighted ? population.densest(size.amount) : firstKeys(population, size.amount));
    const renewed = autoRenewed ?? renewedCount(freshness);
    const cached = (from: number, to: number, onUpdate: CachedKeys['onUpdate']): CachedKeys[] =>
      (chosen || population).between(from, to).map(({ keys, rate, updates, ttl, size, value }: KeyGroup) => {
        const weight = weighted ? Math.max(1, size) : 1;
        return { keys, rate: rate / instances, updates, ttl, size, value, weight, onUpdate };
      });
    const between = (from: number, to: number): CachedKeys[] =>
      [...cached(from, Math.min(to, renewed), 'renew'), ...cached(Math.max(from, renewed), to, others)].filter(
        ({ weight }) => weight <= size.amount,
      );
    const groups: CachedKeys[] = [];
    for (let from = 0; from < population.keys; ) {
      const to =
        fillsHoles || RANKING_POLICIES.includes(policy) ? from + Math.ceil((from + 1) * SLICE) : population.keys;
      for (const group of between(from, to)) groups.push(group);
      from = to;
    }
    const capacity = isStatic ? Number.POSITIVE_INFINITY : size.amount;
    const cache = { groups, capacity, freshness, rate: this.traffic.rate / instances, byValue };
    const solution = ttlShape ? solveVariedTtl(solver, cache, ttlShape, model !== 'default') : solver(cache);
    return { ...cache, solution: fetchTime ? withFetchTime(cache, solution, fetchTime) : solution, between };
  }

  /** The cache with the most hits is not the one with the most value, so each has a bound of its own. */
  private valueHitOf(query: Query, valueServed: number): number | undefined {
    if (query.policy === 'bound' && !query.byValue) return this.predict({ ...query, byValue: true }).valueHit;
    return clampShare(valueServed / this.valueRate);
  }

  /** The share of a key's requests in the observed time that are not its first at their instance. */
  private repeatShare(rate: number, instances: number): number {
    if (this.observedSeconds === undefined) return 1;
    const requests = rate * instances * this.observedSeconds;
    return clampShare(1 - (instances * anyRequest(1 / instances, requests)) / requests);
  }
}
