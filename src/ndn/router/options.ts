import { InputError } from '../../base/errors.ts';
import { parseCount, parseSize, type Quantity } from '../../base/quantities.ts';
import { Random } from '../../base/random.ts';
import type { RouterOptions as MachineOptions } from '../../network/protocol/router.ts';
import { parsePolicy } from '../../policy/catalog.ts';
import type { PolicyOptions } from '../../policy/settings.ts';
import { type Service, type ServiceOptions, type ServiceStats, uniqueId } from '../service.ts';
import { LONGEST_PATH } from '../wire/pior-header.ts';

export interface RouterOptions extends ServiceOptions {
  /** `PREFIX=ADDRESS`, or several. The longest prefix that matches a name wins. */
  readonly route: string | readonly string[];
  /** Packets (`10k`) or bytes (`64MiB`) in the Content Store. Default: 10k. */
  readonly size?: Quantity;
  /** Default: `lru`. */
  readonly policy?: string | PolicyOptions;
  /** Interests that may wait in the PIT. Default: 16k. */
  readonly maxPending?: Quantity;
}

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
  readonly upstreams: readonly { readonly address: string; readonly connected: boolean }[];
}

export type NdnRouter = Service<RouterStats>;

export function machineOptions(options: RouterOptions, retryAfter: number): MachineOptions {
  const size = parseSize(options.size ?? '10k', '--size');
  const policy = parsePolicy(options.policy ?? 'lru', '--policy');
  if (policy.isLimit) {
    throw new InputError(
      `--policy: ${policy.name} needs knowledge that no real cache has; choose another, such as lfru.`,
    );
  }
  return {
    id: uniqueId(),
    firstToken: uniqueId(),
    store: { capacity: size.amount, weighted: size.unit === 'bytes', expiring: true },
    policy,
    placement: 'lce',
    random: new Random(uniqueId(), 'router'),
    retryAfter,
    mostPending: parseCount(options.maxPending ?? '16k', '--max-pending'),
    longestPath: LONGEST_PATH,
  };
}
