import { InputError } from '../../base/errors.ts';
import { countFrom, type Given, listOf, oneOf, oneOrMore, type Parsed, underHeading } from '../../base/options.ts';
import { parseChoice, parseDuration, parseRatio, type Quantity } from '../../base/quantities.ts';
import type { OwnPlacement, PlacementClass } from '../../network/protocol/own-placement.ts';
import { PLACEMENTS, type PlacementName } from '../../network/protocol/placement.ts';
import { parseScheme, SCHEME_FORMS } from '../../network/scheme.ts';
import { TOPOLOGY_OPTIONS } from '../../network/topology/open.ts';
import { ALL_NAMES, type GivenPolicyOption, type PolicySpec } from '../../policy/catalog.ts';
import { isModulePath, nameOfClass, numbered } from '../../policy/user-code.ts';
import { openModule } from '../../trace/option-files/module-file.ts';
import { WORKLOAD_OPTIONS } from '../../trace/source-options.ts';
import { BY_CLASS_OPTION } from '../by-class.ts';
import { CONFIGURATION_OPTIONS, itemsOf, LIST, orOwnModule, parsePolicies } from '../configurations.ts';
import { checkRouterPolicy, parseTier } from './tiers.ts';

function parsePeriod(value: Quantity, name: string): number {
  const seconds = parseDuration(value, name);
  if (seconds >= 1e-3) return seconds;
  throw new InputError(`${name} is too short; give a duration from 1ms up.`);
}

function parseRouterPolicies(value: GivenPolicyOption | readonly GivenPolicyOption[], name: string): PolicySpec[] {
  return parsePolicies(value, name).map((policy) => checkRouterPolicy(policy, name));
}

type GivenPlacement = string | PlacementClass;

function parsePlacements(
  value: GivenPlacement | readonly GivenPlacement[],
  name: string,
): (PlacementName | OwnPlacement)[] {
  const parse = (item: GivenPlacement): OwnPlacement | { readonly text: PlacementName } => {
    if (typeof item === 'function')
      return { text: nameOfClass(item, PLACEMENTS), exported: () => item, load: async () => {} };
    return isModulePath(item)
      ? { ...openModule(item, name), text: item }
      : { text: parseChoice(item, name, PLACEMENTS) };
  };
  const placements = numbered(itemsOf(value, name).map(parse), (placement) => 'load' in placement);
  return placements.map((placement) => ('load' in placement ? placement : placement.text));
}

const ROUTER_OPTIONS = underHeading(LIST.heading, {
  /** `lce` (the default), `lcd`, `probcache`, `cl4m`, `clce`, `none`, your own class or its module's path, or a list. */
  placement: { ...LIST, parse: parsePlacements, default: 'lce', help: orOwnModule(PLACEMENTS) },
  /** One, an array, or text with commas. */
  policy: {
    ...CONFIGURATION_OPTIONS.policy,
    parse: parseRouterPolicies,
    help: orOwnModule(ALL_NAMES.filter((name) => name !== 'belady')),
  },
  /** For one router, in entries (`5000`, `10k`) or bytes (`64MiB`). One, an array, or text with commas. */
  size: CONFIGURATION_OPTIONS.size,
  /** Routers with another size or policy: `'1=10k,lfu'`, `{ tier: 'edge', size: 100 }`, or an array of them. */
  tier: {
    parse: oneOrMore(parseTier),
    default: [],
    value: 'tier=size,policy',
    repeat: 'array',
    help: 'another size or policy for tier 1 (beside an origin), 2, ..., edge or @router, as in 1=10k,lfu; may be given again',
  },
  /** One scheme, an array, or text with commas. */
  freshness: { ...CONFIGURATION_OPTIONS.freshness, parse: listOf(parseScheme), help: SCHEME_FORMS },
  /** Requests left uncounted. Default: none on a trace, enough on a synthetic workload. */
  warmup: CONFIGURATION_OPTIONS.warmup,
  /** Which keys PIOR publishes: those of the highest `popularity` (the default) or `value`. */
  publishBy: {
    parse: oneOf(['popularity', 'value'] as const),
    default: 'popularity',
    value: 'measure',
    help: 'which keys PIOR publishes: those of the highest popularity, or value',
  },
  /** The term of `pior`'s leases. Default: 2 s. */
  lease: {
    parse: parsePeriod,
    default: '2s',
    value: 'time',
    help: 'how long a pior router may serve without hearing from the origin',
  },
  /** The names that a Face List Table may hold. */
  tableSize: {
    parse: countFrom(1),
    value: 'count',
    help: "names that a PIOR origin's table may hold (default: all that are eligible)",
  },
  /** The time that a name may stay in that table. */
  tableAge: { parse: parsePeriod, value: 'time', help: 'how long a name may stay in it (default: no limit)' },
});

const FAULT_OPTIONS = underHeading('Faults', {
  /** The share of packets that each link drops. Default: the topology file's, or 0. */
  loss: {
    parse: parseRatio,
    value: 'ratio',
    help: "packets that each link drops, such as 1% (default: the file's, or 0)",
  },
  /** The most that a link adds to its delay at random, which reorders packets. Default: 0. */
  jitter: {
    parse: parseDuration,
    default: 0,
    value: 'time',
    help: 'the most that a link adds to its delay, reordering packets',
  },
  /** The mean time between link failures in the whole network. Default: none fails. */
  failEvery: {
    parse: parsePeriod,
    value: 'time',
    help: 'mean time between link failures in the whole network (default: never)',
  },
  /** How long a failed link stays down. Default: 5 s. */
  outage: { parse: parsePeriod, default: '5s', value: 'time', help: 'how long a failed link stays down' },
  /** The mean time between origin restarts. Default: none restarts. */
  restartEvery: { parse: parsePeriod, value: 'time', help: 'mean time between origin restarts (default: never)' },
});

const TIME_OPTIONS = {
  /** Of each link, each way. Default: the topology file's, or 5 ms. */
  delay: {
    parse: parseDuration,
    value: 'time',
    help: "of each link, each way (default: the file's, or 5ms)",
    heading: 'Network',
  },
  /** Simulated time to count, in place of `requests`. */
  duration: {
    parse: parsePeriod,
    value: 'time',
    help: 'simulated time to count, in place of --requests',
    heading: 'Workload',
  },
};

export const NETWORK_OPTIONS: typeof TOPOLOGY_OPTIONS &
  typeof TIME_OPTIONS &
  typeof ROUTER_OPTIONS &
  typeof FAULT_OPTIONS &
  typeof WORKLOAD_OPTIONS &
  typeof BY_CLASS_OPTION = {
  ...TOPOLOGY_OPTIONS,
  ...TIME_OPTIONS,
  ...ROUTER_OPTIONS,
  ...FAULT_OPTIONS,
  ...WORKLOAD_OPTIONS,
  ...BY_CLASS_OPTION,
};

export interface NetworkOptions extends Given<typeof NETWORK_OPTIONS> {}

export type ParsedNetworkOptions = Parsed<typeof NETWORK_OPTIONS>;
