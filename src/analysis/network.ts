import { InputError } from '../base/errors.ts';
import { formatCount, formatDuration, formatPercent } from '../base/format.ts';
import { named } from '../base/spelling.ts';
import { estimateRates } from '../network/estimate.ts';
import { usesLeases } from '../network/scheme.ts';
import { publishedKeys } from '../network/simulation/machines.ts';
import {
  type Caches,
  type Conditions,
  type RoutedNetwork,
  routeNetwork,
  type Setup,
} from '../network/simulation/setup.ts';
import { ASSUMED_RATE, Simulation } from '../network/simulation/simulation.ts';
import { centralityRanks } from '../network/topology/centrality.ts';
import { openTopology } from '../network/topology/open.ts';
import type { PolicySpec } from '../policy/catalog.ts';
import { withKeyNames } from '../policy/key-names.ts';
import { loadPolicies } from '../sweep/own-policy.ts';
import { checkWarmup } from '../sweep/sweep.ts';
import type { Source } from '../trace/source.ts';
import { RESULTS_VERSION } from '../workload/results.ts';
import { classesOf } from './by-class.ts';
import { checkCombinations, checkSizes, refuseGivenTtls, refuseNoValues } from './configurations.ts';
import { NETWORK_OPTIONS, type NetworkOptions, type ParsedNetworkOptions } from './network/options.ts';
import { type NetworkReport, type NetworkResult, networkResult } from './network/results.ts';
import { routerCaches } from './network/tiers.ts';
import { type NetworkTraffic, openNetworkSource, trafficOf } from './network/traffic.ts';
import { ONE_CACHE_OPTIONS, parseAnalysisOptions } from './options.ts';
import { type WithPageData, withPageData } from './page-data/page-data.ts';

export type { NetworkOptions } from './network/options.ts';
export type { NetworkReport, NetworkResult } from './network/results.ts';

const MOST_NETWORKS = 10_000;
const UNLIMITED = Number.POSITIVE_INFINITY;
/** Renewals, pushes and faults follow simulated time, so a few requests over a long time could run for days. */
const MOST_TIMED_EVENTS = 1e9;

function conditionsOf(options: ParsedNetworkOptions): Conditions {
  const { delay, jitter, loss, outage, lease, tableSize } = options;
  if ('outage' in options.given && options.failEvery === undefined) {
    throw new InputError(
      `${named('outage')} is how long a failed link stays down; add ${named('failEvery')}, such as 30s.`,
    );
  }
  const { failEvery = UNLIMITED, restartEvery = UNLIMITED, tableAge = UNLIMITED } = options;
  return { delay, jitter, loss, failEvery, outage, restartEvery, lease, tableSize, tableAge };
}

/** Every combination, in the order typed. */
function combinations(options: ParsedNetworkOptions): Caches[] {
  const { placement: placements, policy: policies, size: sizes, freshness: schemes } = options;
  checkCombinations([placements.length, policies.length, sizes.length, schemes.length], 'networks', MOST_NETWORKS);
  return placements.flatMap((placement) =>
    policies.flatMap((policy) =>
      sizes.flatMap((size) => schemes.map((scheme) => ({ placement, policy, size, scheme }))),
    ),
  );
}

/** A user's priority function is given each key's text, as in a single cache. */
function withNames<Cache extends { readonly policy?: PolicySpec }>(
  cache: Cache,
  keyName: (key: number) => string,
): Cache {
  const { policy } = cache;
  if (!policy?.own?.readsKeyNames) return cache;
  return { ...cache, policy: { ...policy, create: withKeyNames(policy.create, keyName) } };
}

function checkColumns({ scheme }: Caches, { columns }: NetworkTraffic, duration: number): void {
  if (scheme.name === 'ttl-miss' && scheme.seconds === 'given' && !columns.ttls) refuseGivenTtls(scheme.text);
  if (!columns.times && (scheme.name === 'ttl-miss' || duration !== UNLIMITED)) {
    const needy = scheme.name === 'ttl-miss' ? scheme.text : named('duration');
    throw new InputError(`${needy} needs times, and this trace has none; add ${named('rate')}, its requests a second.`);
  }
}

function checkLength(setup: Setup, seconds: number): void {
  const { scheme, topology, timeline, lease, failEvery, restartEvery } = setup;
  const updatesPerKey = timeline ? timeline.version(0, seconds) - timeline.version(0, 0) : 0;
  const renewals = usesLeases(scheme) ? (2 * seconds * topology.routers.length * topology.origins) / lease : 0;
  const pushes = Math.min(publishedKeys(setup), setup.requests) * updatesPerKey;
  const events = renewals + pushes + seconds / failEvery + seconds / restartEvery;
  if (events <= MOST_TIMED_EVENTS) return;
  throw new InputError(
    `${scheme.text} over ${formatDuration(seconds)} takes over ${formatCount(MOST_TIMED_EVENTS)} renewals, pushes or faults; give a shorter ${named('duration')}, or a longer ${named('lease')}.`,
  );
}

function cautions(results: readonly NetworkResult[], routed: RoutedNetwork, traffic: NetworkTraffic): string[] {
  const { lease, roundTrip, topology } = routed;
  const failing = Math.max(...results.map(({ failedRequests, requests }) => failedRequests / requests));
  const cold = results.find(({ size, sizeUnit, warmup }) => {
    const entries = Math.min(sizeUnit === 'bytes' ? size / traffic.meanSize : size, traffic.summary.keys);
    return traffic.synthetic && warmup > 0 && warmup < entries * topology.clients.length;
  });
  return [
    !traffic.columns.times &&
      `The trace has no times, so its requests were spaced at ${formatCount(ASSUMED_RATE)} a second; --rate changes that.`,
    failing > 0 && `Up to ${formatPercent(failing)} of reads got no answer in time and were given up.`,
    cold &&
      `A warm-up of ${formatCount(cold.warmup)} requests cannot fill these caches; for their steady state, give a longer --warmup.`,
    lease < 3 * roundTrip &&
      results.some(({ freshness }) => /^(pior\s*:|remove)/i.test(freshness)) &&
      `The longest round trip is ${formatDuration(roundTrip)}, so far routers will often be without a lease; give a --lease of three times that.`,
  ].filter((caution) => typeof caution === 'string');
}

async function simulateNetworks(source: Source, options: ParsedNetworkOptions): Promise<NetworkReport> {
  const configurations = combinations(options);
  const conditions = conditionsOf(options);
  const { seed, warmup: givenWarmup, duration = UNLIMITED } = options;
  if (duration !== UNLIMITED && 'requests' in options.given) {
    throw new InputError(`${named('duration')} and ${named('requests')} both say when to stop; leave one of them out.`);
  }
  if (options.publishBy === 'value' && !configurations.some(({ scheme }) => 'published' in scheme)) {
    throw new InputError(
      `${named('publishBy', 'value')} chooses the keys that PIOR publishes; add it, as in ${named('freshness', 'pior:100')}.`,
    );
  }
  const classes = options.byClass ? classesOf(source) : undefined;
  await loadPolicies([...options.policy, ...options.tier.flatMap(({ policy }) => policy ?? [])]);
  for (const placement of options.placement) if (typeof placement !== 'string') await placement.load();
  const { name, topology, warnings } = await openTopology(options, seed);
  const routed = routeNetwork(topology, conditions);
  const centralities = configurations.some(({ placement }) => placement === 'cl4m' || typeof placement !== 'string')
    ? centralityRanks(topology)
    : undefined;
  const traffic = await trafficOf(source, options.updates);
  try {
    const { synthetic, columns, rate, keyLimit, timeline, writes, meanSize } = traffic;
    const requests = synthetic && duration === UNLIMITED ? traffic.requests : UNLIMITED;
    const expected = synthetic && duration !== UNLIMITED ? Math.ceil(duration * rate) : traffic.requests;
    const tiers = options.tier.map((tier) => withNames(tier, traffic.keyName));
    const runs = configurations.map((configuration) => {
      const caches = withNames(configuration, traffic.keyName);
      const tiered = routerCaches(tiers, routed, caches);
      const sizes = [...new Set((tiered ?? [caches]).map(({ size }) => size))];
      const warmups = sizes.map((size) => givenWarmup ?? traffic.warmupFor(size, topology.clients.length, expected));
      const warmup = traffic.warmRequests + Math.max(...warmups);
      const { batches, mostValuable, ...knowledge } = traffic.start();
      const byValue = options.publishBy === 'value';
      if (byValue && !knowledge.keyValue) refuseNoValues(named('publishBy', 'value'));
      const isImportant = byValue ? mostValuable(publishedKeys({ ...caches, meanSize })) : undefined;
      const demand = { seed, keyLimit, timeline, writes, meanSize, warmup, requests, duration, ...knowledge };
      const setup: Setup = {
        ...routed,
        ...caches,
        ...demand,
        centralities,
        classes,
        isImportant,
        routerCaches: tiered,
      };
      if (sizes.includes(caches.size)) checkSizes([caches.size], columns);
      checkSizes(sizes, columns, 'tier');
      checkColumns(caches, traffic, duration);
      checkLength(setup, warmup / rate + Math.min(duration, expected / rate));
      if (!synthetic) checkWarmup(warmup, traffic.requests);
      return { setup, batches };
    });

    const results: NetworkResult[] = [];
    for (const { setup, batches } of runs) {
      const simulation = new Simulation(setup);
      for await (const batch of batches) {
        simulation.feed(batch);
        if (simulation.done) break;
      }
      const popularity = synthetic?.popularity;
      const estimates =
        popularity?.kind === 'zipf' && !setup.routerCaches ? estimateRates(routed, setup, popularity, rate) : undefined;
      results.push(networkResult(setup, simulation.finish(), columns, estimates));
    }
    if (results.some((result) => result.requests === 0)) {
      throw new InputError(`${named('duration')} ended before any request was made; give a longer one.`);
    }
    const { routers, links, origins } = topology;
    const edges = links.filter(({ b }) => b < routers.length).map(({ a, b }) => [a, b] as const);
    const counted = synthetic && duration !== UNLIMITED ? { requests: results[0].requests, duration } : {};
    return {
      version: RESULTS_VERSION,
      workload: { ...traffic.summary, ...counted },
      topology: { name, routers: routers.length, links: edges.length, edges, origins, roundTrip: routed.roundTrip },
      results,
      warnings: [...warnings, ...traffic.warnings, ...cautions(results, routed, traffic)],
    };
  } finally {
    traffic.close();
  }
}

/**
 * Simulates a network of caches, packet by packet, for every combination of placement, policy, size and freshness.
 *
 * @example
 * const { results } = await network({ topology: 'abilene', updates: 'exp:30s', freshness: 'ttl-miss:30s,pior:auto' });
 * console.log(results.map(({ hitRatio, violations }) => ({ hitRatio, violations })));
 */
export async function network(options: NetworkOptions = {}): Promise<NetworkReport> {
  const parsed = parseAnalysisOptions('network', NETWORK_OPTIONS, options, ONE_CACHE_OPTIONS);
  const report = await simulateNetworks(await openNetworkSource(parsed), parsed);
  const idle = ONE_CACHE_OPTIONS.filter((name) => (options as Record<string, unknown>)[name] !== undefined);
  return { ...report, warnings: [...report.warnings, ...idle.map((name) => `${name} has no effect on a network.`)] };
}

export async function networkForPage(options: NetworkOptions): Promise<WithPageData<NetworkReport>> {
  const parsed = parseAnalysisOptions('network', NETWORK_OPTIONS, options, ONE_CACHE_OPTIONS);
  return withPageData(await openNetworkSource(parsed), {}, (source) => simulateNetworks(source, parsed));
}
