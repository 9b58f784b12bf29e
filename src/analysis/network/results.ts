// What `unstale network --json` prints. Fields may be added; none may change its meaning.

import type { EstimatedRates } from '../../network/estimate.ts';
import type { RouterCounts } from '../../network/protocol/router.ts';
import { type OriginCounts, type Outcome, type ReadCounts, total } from '../../network/simulation/counts.ts';
import { publishedKeys } from '../../network/simulation/machines.ts';
import type { RouterCache, Setup } from '../../network/simulation/setup.ts';
import type { ReplayResult } from '../../replay/result.ts';
import type { Columns } from '../../workload/batch.ts';
import type { Report } from '../../workload/results.ts';
import { type ClassResult, classResults } from '../by-class.ts';

/** The reads of some clients and the lookups of some routers. Times are in seconds, and a ratio of nothing is 0. */
export interface ReadFigures {
  readonly requests: number;
  /** Reads answered by any cache on their way. */
  readonly hits: number;
  readonly hitRatio: number;
  readonly lookups: number;
  readonly lookupHits: number;
  readonly lookupHitRatio: number;
  /** Interests that waited on another in a PIT. */
  readonly aggregated: number;
  readonly retransmissions: number;
  /** Reads that were given up. */
  readonly failedRequests: number;
  /** Means over the answered reads. Hops are the links between the client's router and the node that answered. */
  readonly meanLatency: number;
  readonly meanHops: number;
  /** Reads that got a version which was outdated before they began, and those of them that a cache answered. */
  readonly staleReads: number;
  readonly staleHits: number;
  readonly staleRatio: number;
  /** The longest that such a version had been outdated when it arrived. */
  readonly maxStaleness: number;
  /** Reads begun after the origin acknowledged an update that returned an older version. */
  readonly violations: number;
}

/** What some origins sent. Rates are a second, and null where a trace has no times. */
export interface LoadFigures {
  readonly originLoad: number | null;
  readonly originSignals: number | null;
  readonly originPackets: number | null;
  readonly originBytes: number | null;
  /** The part of those that was sent only to keep copies fresh. */
  readonly extraPacketShare: number;
  readonly extraByteShare: number;
  /** Registrations, renewals and receipts that arrived. */
  readonly originSignalsReceived: number | null;
  readonly pushes: number;
  readonly signals: number;
}

type CacheFields = Pick<ReplayResult, 'policy' | 'size' | 'sizeUnit'>;

/** It has a policy and a size of its own where the option `tier` was given. */
export interface NodeResult extends ReadFigures, Partial<CacheFields> {
  readonly name: string;
  /** The fewest links on its route to any origin. */
  readonly tier: number;
  /** Requests a second from other routers, and Bilal and Kang's estimate of that where it applies. */
  readonly forwardedRate: number | null;
  readonly estimatedForwardedRate?: number;
}

export interface OriginResult extends LoadFigures {
  /** The routers that it is linked to. */
  readonly behind: readonly string[];
}

export interface NetworkResult extends ReplayResult, ReadFigures, LoadFigures {
  readonly placement: string;
  /** Under PIOR, the number of keys that are eligible. */
  readonly published?: number;
  readonly estimatedHitRatio?: number;
  readonly updates: number;
  readonly acknowledgedUpdates: number;
  readonly maxAcknowledgeTime: number;
  /** Links crossed a second by packets that are neither a request nor a body. */
  readonly networkSignals: number | null;
  readonly linkFailures: number;
  readonly restarts: number;
  /** Requests left uncounted, and the seconds counted after them. */
  readonly warmup: number;
  readonly duration: number | null;
  readonly nodes: readonly NodeResult[];
  readonly origins: readonly OriginResult[];
  /** With `byClass`, the most requested keys first. */
  readonly classes?: readonly ClassResult[];
}

export interface TopologySummary {
  /** As it was typed. */
  readonly name: string;
  readonly routers: number;
  /** Between routers. */
  readonly links: number;
  /** Their ends, as indexes into each result's `nodes`. */
  readonly edges: readonly (readonly [number, number])[];
  readonly origins: number;
  /** Seconds: the longest between any router and any origin. */
  readonly roundTrip: number;
}

export interface NetworkReport extends Report<NetworkResult> {
  readonly topology: TopologySummary;
}

type PerSecond = (count: number) => number | null;

const share = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

function readFigures(reads: ReadCounts, router: RouterCounts): ReadFigures {
  const { requests, hits, answered, retransmissions, staleReads, staleHits, maxStaleness, violations } = reads;
  return {
    hitRatio: share(hits, requests),
    lookupHitRatio: share(router.hits, router.lookups),
    staleRatio: share(staleHits, requests),
    maxStaleness,
    violations,
    meanLatency: share(reads.latency, answered),
    meanHops: share(reads.hops, answered),
    requests,
    hits,
    staleHits,
    staleReads,
    lookups: router.lookups,
    lookupHits: router.hits,
    aggregated: router.aggregated,
    retransmissions,
    failedRequests: requests - answered,
  };
}

function loadFigures(sent: OriginCounts, perSecond: PerSecond): LoadFigures {
  const { bodies, signals, bytes, pushes } = sent;
  return {
    originLoad: perSecond(bodies),
    originSignals: perSecond(signals),
    originPackets: perSecond(bodies + signals),
    originBytes: perSecond(bytes),
    extraPacketShare: share(sent.extraPackets, bodies + signals),
    extraByteShare: share(sent.extraBytes, bytes),
    originSignalsReceived: perSecond(sent.signalsReceived),
    pushes,
    signals,
  };
}

function estimatedHitRatio(estimates: readonly EstimatedRates[]): number {
  const { hits, direct } = total(estimates);
  return hits / direct;
}

function cacheFields({ policy, size }: RouterCache): CacheFields {
  return { policy: policy.text, size: size.amount, sizeUnit: size.unit };
}

export function networkResult(
  setup: Setup,
  outcome: Outcome,
  columns: Columns,
  estimates: readonly EstimatedRates[] | undefined,
): NetworkResult {
  const { placement, scheme, topology, warmup, tiers, routerCaches, classes } = setup;
  const { routers, links } = topology;
  const { seconds, updates, linkFailures, restarts } = outcome;
  const perSecond: PerSecond = (count) => (columns.times && seconds > 0 ? count / seconds : null);
  const reads = total(outcome.reads);
  return {
    placement: typeof placement === 'string' ? placement : placement.text,
    ...cacheFields(setup),
    freshness: scheme.text,
    ...('published' in scheme ? { published: publishedKeys(setup) } : {}),
    ...readFigures(reads, total(outcome.routers)),
    ...(estimates ? { estimatedHitRatio: estimatedHitRatio(estimates) } : {}),
    ...(columns.sizes ? { byteHitRatio: share(reads.bytesHit, reads.bytes) } : {}),
    waitRatio: share(reads.requests - (scheme.name === 'reactive' ? 0 : reads.hits), reads.requests),
    ...loadFigures(total(outcome.origins), perSecond),
    networkSignals: perSecond(outcome.signalHops),
    updates: updates.updates,
    acknowledgedUpdates: updates.updates - updates.unacknowledged,
    maxAcknowledgeTime: updates.longestWait,
    linkFailures,
    restarts,
    warmup,
    duration: columns.times ? seconds : null,
    nodes: routers.map((name, router) => ({
      name,
      tier: tiers[router],
      ...(routerCaches && cacheFields(routerCaches[router])),
      ...readFigures(outcome.reads[router], outcome.routers[router]),
      forwardedRate: perSecond(outcome.routers[router].fromRouters),
      ...(estimates ? { estimatedForwardedRate: estimates[router].forwarded } : {}),
    })),
    origins: outcome.origins.map((sent, origin) => ({
      behind: links.filter(({ b }) => b === routers.length + origin).map(({ a }) => routers[a]),
      ...loadFigures(sent, perSecond),
    })),
    ...(classes && outcome.classes && { classes: classResults(classes, outcome.classes) }),
  };
}
