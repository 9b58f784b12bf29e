import { countFrom, type Given, type OptionTable, type Parsed, parseFunction } from '../../base/options.ts';
import { parseSize } from '../../base/quantities.ts';
import { Random } from '../../base/random.ts';
import { parseLivePolicy } from '../../cache/storage/options.ts';
import type { RouterConfig } from '../../network/protocol/router.ts';
import { LISTEN, ROUTER_ADDRESS, SERVICE_OPTIONS, type Service, type ServiceStats, uniqueId } from '../service.ts';
import { LONGEST_PATH } from '../wire/pior-header.ts';
import { parseRoutes } from './routes.ts';

const OWN_OPTIONS = {
  /** `PREFIX=ADDRESS`, or several. The longest prefix that matches a name wins. Default: none. */
  route: {
    parse: parseRoutes,
    value: 'prefix=address',
    help: 'where to send a prefix; may be repeated',
    repeat: 'array',
  },
  /** Packets (`10k`) or bytes (`64MiB`) in the Content Store. Default: 10k. */
  size: { parse: parseSize, default: '10k', value: 'size', help: 'packets (10k) or bytes (64MiB) in the cache' },
  /** A name, or your own class or its module's path. Default: `lru`. */
  policy: {
    parse: parseLivePolicy,
    default: 'lru',
    value: 'name',
    help: 'lru, lfru, s3fifo, any other that runs live, or your own ./module.mjs',
  },
  /** Interests that may wait in the PIT. Default: 16k. */
  maxPending: { parse: countFrom(1), default: '16k', value: 'count', help: 'Interests that may wait for an answer' },
  /** `HOST:PORT`, a port on loopback or `unix:PATH`, or several. Port 0 takes a free one. */
  listen: { ...LISTEN, default: ROUTER_ADDRESS },
  /** Hears why the router has closed itself, as it does if your policy fails. Default: a process warning. */
  onError: {
    parse: parseFunction<(error: Error) => void>,
    default: (error: Error): void => process.emitWarning(error),
  },
} satisfies OptionTable;

export const ROUTER_OPTIONS: typeof OWN_OPTIONS & typeof SERVICE_OPTIONS = { ...OWN_OPTIONS, ...SERVICE_OPTIONS };

export interface RouterOptions extends Given<typeof ROUTER_OPTIONS> {}

export type ParsedRouterOptions = Parsed<typeof ROUTER_OPTIONS>;

export interface RouterStats extends ServiceStats {
  readonly role: 'router';
  /** Interests that were looked up in the store, and those that it answered. */
  readonly lookups: number;
  readonly hits: number;
  readonly hitRatio: number;
  /** Interests that waited on another in place of going upstream. */
  readonly aggregated: number;
  readonly timeouts: number;
  /** Packets that came from the wrong face or that nobody asked for. */
  readonly refused: number;
  /** Those that came from upstream. */
  readonly pushes: number;
  readonly cleanups: number;
  readonly leases: number;
  /** Packets in the store. */
  readonly entries: number;
  /** Routes that producers have registered. */
  readonly registrations: number;
  readonly upstreams: readonly { readonly address: string; readonly connected: boolean }[];
}

export type NdnRouter = Service<RouterStats>;

export function routerConfig({ size, policy, retryAfter, maxPending }: ParsedRouterOptions): RouterConfig {
  return {
    id: uniqueId(),
    firstToken: uniqueId(),
    store: { capacity: size.amount, weighted: size.unit === 'bytes', expiring: true },
    policy,
    placement: 'lce',
    random: new Random(uniqueId(), 'router'),
    retryAfter,
    mostPending: maxPending,
    longestPath: LONGEST_PATH,
  };
}
