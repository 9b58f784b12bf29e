// Bilal and Kang's steady-state estimate (Section IV-B): treat what reaches each cache as Poisson, work out what it
// holds, pass its misses along the routes, and repeat until nothing moves.

import { sumOf } from '../base/arrays.ts';
import { parseFreshness } from '../freshness/spec.ts';
import type { CachedKeys } from '../model/cache-case.ts';
import { FIFO } from '../model/fifo.ts';
import { solveLfru } from '../model/lfru.ts';
import { LRU } from '../model/lru.ts';
import { solveRising } from '../model/numeric.ts';
import { RANDOM } from '../model/random.ts';
import type { Residency } from '../model/residency.ts';
import type { ZipfPopularity } from '../workload/traffic.ts';
import type { Caches, RoutedNetwork } from './simulation/setup.ts';

/** Their epsilon. */
const TOLERANCE = 0.001;
const MOST_ROUNDS = 40;
const MOST_CELLS = 4e6;
/** Each band of ranks is this much wider than all before it, and its keys count as equally popular. */
const BAND_GROWTH = 0.1;

/** Requests a second at one router. */
export interface EstimatedRates {
  /** From its own clients, and from other routers. */
  readonly direct: number;
  readonly forwarded: number;
  readonly hits: number;
}

/** From each band's keys and their request rate, the share of the band that a cache of this size holds. */
type CacheModel = (keys: Float64Array, rates: Float64Array, size: number) => Float64Array;

/** A cache that counts requests settles on the keys that it is asked for most. */
const mostRequested: CacheModel = (keys, rates, size) => {
  const held = new Float64Array(keys.length);
  let room = size;
  for (const cell of [...keys.keys()].sort((a, b) => rates[b] - rates[a])) {
    held[cell] = Math.min(1, room / keys[cell]);
    room = Math.max(0, room - keys[cell]);
  }
  return held;
};

/** Che's approximation (their Eqs. 27-31), or its counterpart for another policy. */
function timed({ held }: Residency): CacheModel {
  return (keys, rates, size) => {
    const occupancy = (time: number): number => {
      let sum = 0;
      for (let cell = 0; cell < keys.length; cell++) sum += keys[cell] * held(rates[cell], time);
      return sum;
    };
    const requested = keys.reduce((sum, count, cell) => (rates[cell] > 0 ? sum + count : sum), 0);
    if (requested <= size) return rates.map(() => 1);
    const guess = size / rates.reduce((sum, rate, cell) => sum + rate * keys[cell], 0);
    const time = solveRising((tried) => Math.log(occupancy(tried) / size), guess, TOLERANCE / 10);
    return rates.map((rate) => held(rate, time));
  };
}

/** LFRU as printed never promotes, so it falls short of that. This is their own model of it, Eqs. 22-33. */
const partitioned: CacheModel = (keys, rates, capacity) => {
  const freshness = parseFreshness('renew');
  const ttl = Number.POSITIVE_INFINITY;
  const cells = Array.from(keys, (count, cell): CachedKeys => {
    return { keys: count, rate: rates[cell], updates: undefined, ttl, size: 0, weight: 1, onUpdate: 'renew' };
  });
  const groups = cells.filter(({ rate }) => rate > 0).sort((a, b) => b.rate - a.rate);
  const solution = solveLfru({ groups, capacity, freshness, rate: sumOf(groups, (group) => group.keys * group.rate) });
  return Float64Array.from(cells, (cell) => (cell.rate > 0 ? solution.figuresOf(cell).hit : 0));
};

const TIMED = new Map(Object.entries({ lru: timed(LRU), fifo: timed(FIFO), random: timed(RANDOM) }));

function modelOf({ placement, policy, size, scheme }: Caches): CacheModel | undefined {
  if (placement === 'none') return (keys) => new Float64Array(keys.length);
  if (scheme.name !== 'none' || size.unit === 'bytes' || (placement !== 'lce' && placement !== 'clce'))
    return undefined;
  if (policy.name === 'static') return undefined;
  // The order in which its partitions first fill is no part of the steady state.
  if (policy.text.replace(/:fill=\w+/, '') === 'lfru-paper') return partitioned;
  return placement === 'clce' || policy.admitsByCount ? mostRequested : TIMED.get(policy.name);
}

/** A cell is one origin's part of one band: its keys, and the share of all requests that each of them gets. */
function cellsOf({ keys, exponent, shift }: ZipfPopularity, origins: number): { keys: number; share: number }[][] {
  const cells = Array.from({ length: origins }, (): { keys: number; share: number }[] => []);
  let sum = 0;
  // Ranks are dealt to the origins in turn, so a band is whole rounds of them.
  for (let round = 0, rounds = 1; round * origins < keys; round += rounds, rounds = Math.ceil(round * BAND_GROWTH)) {
    for (const [origin, own] of cells.entries()) {
      const count = Math.min(rounds, Math.ceil((keys - origin) / origins) - round);
      const middleRank = (round + (count - 1) / 2) * origins + origin + 1;
      if (count <= 0) continue;
      const share = ((middleRank + shift) / (1 + shift)) ** -exponent;
      own.push({ keys: count, share });
      sum += count * share;
    }
  }
  return cells.map((own) => own.map((cell) => ({ keys: cell.keys, share: cell.share / sum })));
}

/** By router. Undefined where the method has no model of these caches, or the network is too large for it. */
export function estimateRates(
  { topology, trees }: RoutedNetwork,
  caches: Caches,
  popularity: ZipfPopularity,
  rate: number,
): EstimatedRates[] | undefined {
  const model = modelOf(caches);
  const cells = cellsOf(popularity, topology.origins).flatMap((own, origin) =>
    own.map((cell) => ({ ...cell, origin })),
  );
  if (!model || cells.length * topology.routers.length > MOST_CELLS) return undefined;
  const keys = Float64Array.from(cells, (cell) => cell.keys);
  const demand = topology.clients.reduce((sum, clients) => sum + clients.demand, 0);
  const direct = new Float64Array(topology.routers.length);
  for (const clients of topology.clients) direct[clients.router] = (rate * clients.demand) / demand;
  // By node and cell: the rate for each key that comes from other routers, and that goes on.
  const incoming = Array.from(trees[0].parents, () => new Float64Array(cells.length));
  const outgoing = topology.routers.map(() => new Float64Array(cells.length));
  const estimates = topology.routers.map((): EstimatedRates => ({ direct: 0, forwarded: 0, hits: 0 }));
  const overKeys = (rates: Float64Array): number => rates.reduce((sum, each, cell) => sum + each * keys[cell], 0);

  // With several origins, neighbours feed each other, and at full steps those that count can swap keys for ever.
  const damped = trees.length > 1 && (model === mostRequested || model === partitioned);
  for (let round = 0, settled = false; !settled && round < MOST_ROUNDS; round++) {
    const step = damped && round > 1 ? 2 / (round + 1) : 1;
    settled = true;
    for (const router of trees[0].order.toReversed()) {
      const rates = incoming[router].map((passed, cell) => Math.max(0, passed) + direct[router] * cells[cell].share);
      const held = model(keys, rates, caches.size.amount);
      for (let cell = 0; cell < cells.length; cell++) {
        const change = step * (rates[cell] * (1 - held[cell]) - outgoing[router][cell]);
        outgoing[router][cell] += change;
        incoming[trees[cells[cell].origin].parents[router]][cell] += change;
      }
      const arriving = overKeys(rates);
      const forwarded = Math.max(0, overKeys(incoming[router]));
      if (round === 0 || Math.abs(forwarded - estimates[router].forwarded) > TOLERANCE * arriving) settled = false;
      estimates[router] = { direct: direct[router], forwarded, hits: arriving - overKeys(outgoing[router]) };
    }
  }
  return estimates;
}
