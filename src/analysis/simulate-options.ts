import { countFrom, type Given, type Parsed, parseText } from '../base/options.ts';
import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import type { PolicySpec } from '../policy/catalog.ts';
import type { Server } from '../server/server.ts';
import { checkFreshness } from '../server/servers.ts';
import { SWEEP_OPTIONS } from '../sweep/options.ts';
import { WORKLOAD_OPTIONS } from '../trace/source-options.ts';
import { BY_CLASS_OPTION } from './by-class.ts';
import { CONFIGURATION_OPTIONS, LIST } from './configurations.ts';
import { FETCH_TIME_OPTION } from './fetch-time.ts';
import { parseAnalysisOptions } from './options.ts';
import { SERVER_OPTION, serverOf, serverRows } from './server-option.ts';

const MOST_KEYS_LISTED = 100_000;

const OWN_OPTIONS = {
  /** The path of what `plan` gave, saved as JSON. Its recommendation takes the place of the caches' options. */
  plan: {
    parse: parseText,
    value: 'file',
    help: 'replay what a saved "plan --json" recommended',
    heading: LIST.heading,
  },
  /** Also give the figures of this many of the most popular keys of a synthetic workload. */
  perKey: {
    parse: countFrom(0, MOST_KEYS_LISTED),
    default: 0,
    value: 'count',
    help: 'also the figures of this many of the most popular synthetic keys',
  },
};

export const SIMULATE_OPTIONS: typeof SERVER_OPTION &
  typeof CONFIGURATION_OPTIONS &
  typeof FETCH_TIME_OPTION &
  typeof WORKLOAD_OPTIONS &
  typeof SWEEP_OPTIONS &
  typeof OWN_OPTIONS &
  typeof BY_CLASS_OPTION = {
  ...SERVER_OPTION,
  ...CONFIGURATION_OPTIONS,
  ...FETCH_TIME_OPTION,
  ...WORKLOAD_OPTIONS,
  ...SWEEP_OPTIONS,
  ...OWN_OPTIONS,
  ...BY_CLASS_OPTION,
};

export interface SimulateOptions extends Given<typeof SIMULATE_OPTIONS> {}

/** One of ours, or of a server's. */
type NamedPolicy = Pick<PolicySpec, 'text' | 'name'> & Partial<Pick<PolicySpec, 'foresees'>>;

export interface ParsedOptions extends Omit<Parsed<typeof SIMULATE_OPTIONS>, 'for' | 'policy' | 'plan' | 'byClass'> {
  readonly byClass?: boolean;
  readonly plan?: string;
  readonly policy: readonly NamedPolicy[];
  readonly server?: Server;
}

export interface Configuration {
  readonly policy: NamedPolicy;
  readonly size: Size;
  readonly freshness: FreshnessSpec;
}

export function parseSimulateOptions(options: SimulateOptions): ParsedOptions {
  const server = serverOf(options);
  if (!server) return parseAnalysisOptions('simulate', SIMULATE_OPTIONS, options);
  const parsed = parseAnalysisOptions('simulate', { ...SIMULATE_OPTIONS, ...serverRows(server) }, options);
  for (const scheme of parsed.freshness) checkFreshness(server, scheme);
  return { ...parsed, given: options, server };
}
