// Which of the routers that Data passes keep a copy. Each decides alone, from what the two packets carry.

import type { Random } from '../../base/random.ts';
import type { PolicySpec } from '../../policy/catalog.ts';
import type { Store } from '../../policy/store.ts';
import { WindowCounts } from '../../policy/window-counts.ts';
import { guardedPlacement, type OwnPlacement } from './own-placement.ts';
import type { Data, Interest } from './packets.ts';

export const PLACEMENTS = ['lce', 'lcd', 'probcache', 'cl4m', 'clce', 'none'] as const;
export type PlacementName = (typeof PLACEMENTS)[number];

/** ProbCache's target time window, as Icarus sets it. */
const TARGET_WINDOW = 10;

export interface Placement {
  /** Hears of every lookup. */
  observe?(key: number): void;
  keeps(interest: Interest, data: Data, key: number, weight: number): boolean;
}

export interface PlacementContext {
  readonly store: Store;
  readonly policy: PolicySpec;
  readonly random: Random;
  readonly centrality: number;
}

const EVERYWHERE: Placement = { keeps: () => true };

/** Psaras et al.'s ProbCache with the exponent of its later version, for caches of one size. */
function cachingProbability(interest: Interest, data: Data): number {
  const position = data.hops + 1;
  const pathCaches = Number(data.fromCache) + position + interest.hops;
  const cachesFromPreviousOn = Number(data.fromCache || data.hops > 0) + 1 + interest.hops;
  return (cachesFromPreviousOn / TARGET_WINDOW) * (position / pathCaches) ** pathCaches;
}

/** Bilal and Kang's CLCE, Section II-A: a key displaces the victim only if it is requested at least as often. */
function conditionally(store: Store): Placement {
  const counts = new WindowCounts(store);
  return {
    observe: (key) => counts.add(key),
    keeps: (_interest, _data, key, weight) =>
      weight <= store.capacity &&
      (store.used + weight <= store.capacity || counts.count(key) >= counts.count(store.keys[store.policy.victim()])),
  };
}

export function createPlacement(name: PlacementName | OwnPlacement, context: PlacementContext): Placement {
  if (typeof name !== 'string') return guardedPlacement(name, context);
  const { store, policy, random, centrality } = context;
  switch (name) {
    case 'lce':
      return EVERYWHERE;
    case 'lcd':
      return { keeps: (_interest, data) => data.hops === 0 };
    case 'probcache':
      return { keeps: (interest, data) => random.uniform() < cachingProbability(interest, data) };
    case 'cl4m':
      // A tie goes to the router nearer the client.
      return { keeps: (interest, data) => centrality > interest.centrality && centrality >= data.centrality };
    case 'clce':
      return policy.admitsByCount ? EVERYWHERE : conditionally(store);
    case 'none':
      return { keeps: () => false };
  }
}
