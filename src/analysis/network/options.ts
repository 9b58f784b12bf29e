// The networks that a user asks about, from options to checked values.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import {
  parseChoice,
  parseCount,
  parseDuration,
  parseList,
  parseRatio,
  parseSize,
  type Quantity,
} from '../../base/quantities.ts';
import { PLACEMENTS } from '../../network/protocol/placement.ts';
import { parseScheme } from '../../network/scheme.ts';
import type { Caches, Conditions } from '../../network/simulation/setup.ts';
import type { TopologyOptions } from '../../network/topology/open.ts';
import { type PolicySpec, parsePolicy } from '../../policy/catalog.ts';
import type { WorkloadOptions } from '../../trace/source-options.ts';
import type { ConfigurationOptions } from '../configurations.ts';

const MOST_CONFIGURATIONS = 10_000;
const NEVER = Number.POSITIVE_INFINITY;

export interface NetworkOptions extends WorkloadOptions, TopologyOptions, Omit<ConfigurationOptions, 'instances'> {
  /** `lce` (the default), `lcd`, `probcache`, `cl4m`, `clce` or `none`: one, an array, or text with commas. */
  readonly placement?: string | readonly string[];
  /** Simulated time to count, in place of `requests`. */
  readonly duration?: Quantity;
  /** Of each link, each way. Default: the topology file's, or 5 ms. */
  readonly delay?: Quantity;
  /** The most that a link adds to that at random, which reorders packets. Default: 0. */
  readonly jitter?: Quantity;
  /** The share of packets that each link drops. Default: 0. */
  readonly loss?: Quantity;
  /** The mean time between link failures in the whole network. Default: none fails. */
  readonly failEvery?: Quantity;
  /** How long a failed link stays down. Default: 5 s. */
  readonly outage?: Quantity;
  /** The mean time between origin restarts. Default: none restarts. */
  readonly restartEvery?: Quantity;
  /** The term of `pior`'s leases. Default: 2 s. */
  readonly lease?: Quantity;
  /** The names that a Face List Table may hold, and the time that each may stay. */
  readonly tableSize?: Quantity;
  readonly tableAge?: Quantity;
}

/** Infinity where it is not given. */
export function parsePeriod(value: Quantity | undefined, flag: string): number {
  const seconds = value === undefined ? NEVER : parseDuration(value, flag);
  if (seconds >= 1e-3) return seconds;
  throw new InputError(`${flag} is too short; give a duration from 1ms up.`);
}

export function parseConditions(options: NetworkOptions): Conditions {
  const { delay, jitter = 0, loss = 0, outage = 5, lease = 2, tableSize } = options;
  if (options.outage !== undefined && options.failEvery === undefined) {
    throw new InputError('--outage is how long a failed link stays down; add --fail-every, such as 30s.');
  }
  return {
    delay: delay === undefined ? undefined : parseDuration(delay, '--delay'),
    jitter: parseDuration(jitter, '--jitter'),
    loss: parseRatio(loss, '--loss'),
    failEvery: parsePeriod(options.failEvery, '--fail-every'),
    outage: parsePeriod(outage, '--outage'),
    restartEvery: parsePeriod(options.restartEvery, '--restart-every'),
    lease: parsePeriod(lease, '--lease'),
    tableSize: tableSize === undefined ? undefined : parseCount(tableSize, '--table-size'),
    tableAge: parsePeriod(options.tableAge, '--table-age'),
  };
}

function parseRouterPolicy(value: string): PolicySpec {
  const policy = parsePolicy(value, '--policy');
  if (policy.foresees !== 'nextRequest') return policy;
  throw new InputError(
    `--policy: ${policy.name} needs each cache's future requests, which in a network depend on the other caches; use static as a limit.`,
  );
}

/** Every combination, in the order typed. */
export function parseCaches({
  placement = 'lce',
  policy = 'lru',
  size = 1000,
  freshness = 'none',
}: NetworkOptions): Caches[] {
  const placements = parseList(placement, '--placement').map((item) => parseChoice(item, '--placement', PLACEMENTS));
  const policies = parseList(policy, '--policy').map(parseRouterPolicy);
  const sizes = parseList<Quantity>(size, '--size').map((item) => parseSize(item, '--size'));
  const schemes = parseList(freshness, '--freshness').map((item) => parseScheme(item, '--freshness'));
  const count = placements.length * policies.length * sizes.length * schemes.length;
  if (count > MOST_CONFIGURATIONS) {
    throw new InputError(
      `These lists make ${formatCount(count)} networks, over the limit of ${formatCount(MOST_CONFIGURATIONS)}; split them.`,
    );
  }
  return placements.flatMap((placement) =>
    policies.flatMap((policy) =>
      sizes.flatMap((size) => schemes.map((scheme) => ({ placement, policy, size, scheme }))),
    ),
  );
}
