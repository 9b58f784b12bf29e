import type { Size } from '../../base/quantities.ts';
import type { PolicySpec } from '../../policy/catalog.ts';
import type { Foresight } from '../../policy/policy.ts';
import type { KeyClass } from '../../workload/traffic.ts';
import type { UpdateTimeline } from '../../workload/update-timeline.ts';
import type { OwnPlacement } from '../protocol/own-placement.ts';
import type { PlacementName } from '../protocol/placement.ts';
import type { Scheme } from '../scheme.ts';
import { longestRoute, type RouteTree, routerTiers, routeTrees } from '../topology/routes.ts';
import type { Topology } from '../topology/topology.ts';

const DEFAULT_DELAY = 0.005;
const LEAST_RETRY = 0.05;

/** How links and origins behave. Times are in seconds, and Infinity stands for never. */
export interface Conditions {
  /** Of every link, in place of the topology's own. */
  readonly delay: number | undefined;
  /** Each packet takes up to this much longer, so packets pass one another. */
  readonly jitter: number;
  /** The share of packets that every link drops, in place of the topology's own. */
  readonly loss: number | undefined;
  /** The mean time between link failures anywhere, and how long each lasts. */
  readonly failEvery: number;
  readonly outage: number;
  /** The mean time between restarts of any origin. */
  readonly restartEvery: number;
  readonly lease: number;
  readonly tableSize: number | undefined;
  readonly tableAge: number;
}

/** What every run on one topology shares. */
export interface RoutedNetwork extends Conditions {
  readonly topology: Topology;
  readonly trees: readonly RouteTree[];
  /** By router: the fewest links on its route to any origin. */
  readonly tiers: readonly number[];
  /** By link. */
  readonly delays: readonly number[];
  readonly losses: readonly number[];
  /** The highest of any link. */
  readonly loss: number;
  /** The longest between any router and any origin. */
  readonly roundTrip: number;
  readonly retryAfter: number;
}

export interface RouterCache {
  readonly policy: PolicySpec;
  readonly size: Size;
}

export interface Caches extends RouterCache {
  readonly placement: PlacementName | OwnPlacement;
  readonly scheme: Scheme;
}

/** What a run knows of its workload beyond the events. */
export interface Demand {
  readonly seed: number;
  /** Every key is below this. */
  readonly keyLimit: number;
  readonly timeline: UpdateTimeline | undefined;
  /** Whether the events include updates. */
  readonly writes: boolean;
  /** Where popularity is known in advance. */
  readonly rankOf: ((key: number) => number) | undefined;
  readonly foresight: Foresight;
  /** Where objects have values. */
  readonly keyValue?: (key: number) => number;
  /** Bytes a request. */
  readonly meanSize: number;
  readonly warmup: number;
  /** Counting ends after this many requests or seconds, or with the events. */
  readonly requests: number;
  readonly duration: number;
}

export interface Setup extends RoutedNetwork, Caches, Demand {
  /** By router, where some differ from `policy` and `size`. */
  readonly routerCaches?: readonly RouterCache[];
  /** The keys that PIOR publishes, if they are chosen by importance and not by popularity. */
  readonly isImportant?: (key: number) => boolean;
  /** A catalog's classes, if reads are to be counted by them too. */
  readonly classes?: readonly KeyClass[];
  /** By router, for `cl4m` and users' placements. */
  readonly centralities: readonly number[] | undefined;
}

export function routeNetwork(topology: Topology, conditions: Conditions): RoutedNetwork {
  const trees = routeTrees(topology);
  const delays = topology.links.map(({ delay }) => conditions.delay ?? delay ?? DEFAULT_DELAY);
  const losses = topology.links.map(({ loss }) => conditions.loss ?? loss ?? 0);
  const loss = losses.reduce((highest, each) => Math.max(highest, each), 0);
  const roundTrip = 2 * longestRoute(trees, (link) => delays[link] + conditions.jitter);
  const retryAfter = Math.max(1.25 * roundTrip, Math.min(LEAST_RETRY, conditions.lease / 8));
  return { ...conditions, topology, trees, tiers: routerTiers(trees), delays, losses, loss, roundTrip, retryAfter };
}
