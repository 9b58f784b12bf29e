import { InputError } from '../../base/errors.ts';
import { type Given, listOf, oneOf, oneOrMore, type Parsed, parseSwitch, underHeading } from '../../base/options.ts';
import { parseDuration, parseNumber, parseRatio, parseTtl, type Quantity } from '../../base/quantities.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { DEFAULT_SIGNAL_COST, OBJECTIVES } from '../../planner/goal.ts';
import { parseFamily } from '../../planner/space.ts';
import { serverPolicy } from '../../planner/target.ts';
import type { PolicyChoice } from '../../planner/trial.ts';
import type { GivenPolicyOption } from '../../policy/catalog.ts';
import { isPattern } from '../../server/route-pattern.ts';
import { SWEEP_OPTIONS } from '../../sweep/options.ts';
import { WORKLOAD_OPTIONS } from '../../trace/source-options.ts';
import { CONFIGURATION_OPTIONS, LIST } from '../configurations.ts';
import { FETCH_TIME_OPTION } from '../fetch-time.ts';
import { parseAnalysisOptions } from '../options.ts';
import { parseServerSize, SERVER_OPTION, serverOf } from '../server-option.ts';

const { policy, size, freshness } = CONFIGURATION_OPTIONS;

/** A signal may cost more than a body, but a share cannot. */
function parseCost(value: Quantity, name: string): number {
  return /[/%]/.test(String(value)) ? parseRatio(value, name) : parseNumber(value, name);
}

function parseRoute(pattern: string, name: string): string {
  if (typeof pattern === 'string' && pattern.includes('/') && isPattern(pattern)) return pattern;
  throw new InputError(`${name}: ${quote(pattern)} is not a route; give a path such as /news/{id} or /news/**.`);
}

const TARGET_OPTIONS = underHeading('The cache that will run it', {
  /** The cache that will run it: `nginx`, `varnish`, `redis`, `cdn`, or `node`, which is ours and the default. */
  for: SERVER_OPTION.for,
  /** Routes that you know to be the same for everybody, such as `/news/**`, which an HTTP cache may then keep. */
  share: {
    parse: oneOrMore(parseRoute),
    default: [],
    value: 'route',
    help: "a route that is the same for everybody, such as '/news/**'; may be given again",
    repeat: 'array',
  },
});

const GOAL_OPTIONS = underHeading('Goal', {
  /** The largest share of requests that may be stale: `0.01` or `1%`. Default: 0, or 1% for an HTTP cache. */
  maxStale: {
    parse: parseRatio,
    value: 'ratio',
    help: 'the share of requests that may be stale, as 0.01 or 1% (default: 0, or 1% for an HTTP cache)',
  },
  /** The longest that a copy may stay outdated. */
  maxAge: { parse: parseDuration, value: 'duration', help: 'the longest that a copy may stay outdated' },
  /** Find the smallest size that reaches this hit ratio. */
  targetHit: { parse: parseRatio, value: 'ratio', help: 'find the smallest size that reaches this hit ratio' },
  /** `balanced` (the default: `waitRatio` plus origin cost a request), `hits`, `load` or `value`. */
  optimize: {
    parse: oneOf(OBJECTIVES),
    default: 'balanced',
    value: 'objective',
    help: 'balanced (waits plus origin cost), hits, load, or value (misses by what they cost)',
  },
  /** What a signal costs the origin beside a body. Default: 1/16. */
  signalCost: {
    parse: parseCost,
    default: DEFAULT_SIGNAL_COST,
    value: 'ratio',
    help: 'what a signal costs the origin beside a body, such as 1/16',
  },
  /** The TTL of the LRU cache that the plan is set beside. Default: the trace's own, or `maxAge`, or 60s. */
  baselineTtl: {
    parse: parseTtl,
    value: 'ttl',
    help: "the TTL of the LRU cache to compare with (default: the trace's own, or 60s)",
  },
  /** Replay a synthetic workload, which includes the policies that have no model. */
  replay: {
    parse: parseSwitch,
    default: false,
    help: 'with no trace: replay, which includes the policies that have no model',
  },
  /** Replay all the keys, and tune every policy, however long that takes. */
  exact: { parse: parseSwitch, default: false, help: 'replay everything on all the keys, however long that takes' },
  /** Give curves for every policy and for the limit, not only for the winner and LRU. */
  allCurves: { parse: parseSwitch, default: false, help: 'in --json, give curves for every policy and the limit' },
});

const SPACE_OPTIONS = {
  /** The policies to choose from. Default: every real one. */
  policy: {
    ...LIST,
    parse: (value: GivenPolicyOption | readonly GivenPolicyOption[], name: string): PolicyChoice[] =>
      policy.parse(value, name),
    help: `${policy.help}, or a server's own (default: every real one)`,
  },
  /** The sizes to choose from, in entries (`5000`, `10k`) or bytes (`64MiB`). Default: all. */
  size: {
    ...LIST,
    parse: size.parse,
    help: `${size.help} (default: as much as gains hits and is cheap)`,
  },
  /** The schemes to choose from. A TTL or a count that is left out is chosen too. Default: all. */
  freshness: {
    ...LIST,
    parse: listOf(parseFamily),
    help: `${freshness.help} (default: all; leave out T or N to have it chosen)`,
  },
};

export const PLAN_OPTIONS: typeof TARGET_OPTIONS &
  typeof GOAL_OPTIONS &
  Omit<typeof CONFIGURATION_OPTIONS, keyof typeof SPACE_OPTIONS> &
  typeof SPACE_OPTIONS &
  typeof FETCH_TIME_OPTION &
  typeof WORKLOAD_OPTIONS &
  typeof SWEEP_OPTIONS = {
  ...TARGET_OPTIONS,
  ...GOAL_OPTIONS,
  ...CONFIGURATION_OPTIONS,
  ...SPACE_OPTIONS,
  ...FETCH_TIME_OPTION,
  ...WORKLOAD_OPTIONS,
  ...SWEEP_OPTIONS,
};

export interface PlanOptions extends Given<typeof PLAN_OPTIONS> {}

export type ParsedPlanOptions = Parsed<typeof PLAN_OPTIONS>;

/** A server's policies and sizes have its own spelling, so `for` is read first. */
export function parsePlanOptions(options: PlanOptions): ParsedPlanOptions {
  const server = serverOf(options);
  const serverTable = server && {
    policy: { parse: listOf((text: string, name) => serverPolicy(server, text, name)) },
    size: { parse: listOf((value: Quantity, name) => parseServerSize(server, value, name)) },
  };
  const parsed = parseAnalysisOptions('plan', { ...PLAN_OPTIONS, ...serverTable }, options);
  if (parsed.share.length > 0 && server?.keyKind !== 'url') {
    throw new InputError(`${named('share')} is for an HTTP cache; add ${named('for', 'nginx')}, varnish or cdn.`);
  }
  const impliesValue = parsed.optimize === 'value' && parsed.trace.length > 0 && !parsed.value;
  return impliesValue ? parsePlanOptions({ ...options, value: 'origin-time' }) : parsed;
}
