// The routers and origins that each scheme runs.
import { Random } from '../../base/random.ts';
import { TopKeys } from '../../freshness/top-keys.ts';
import type { Host } from '../protocol/machine.ts';
import { Origin, type OriginHost } from '../protocol/origin.ts';
import { PaperOrigin } from '../protocol/paper-origin.ts';
import { PaperRouter } from '../protocol/paper-router.ts';
import { PiorOrigin } from '../protocol/pior-origin.ts';
import { PiorRouter } from '../protocol/pior-router.ts';
import { type Eligibility, learnedTop } from '../protocol/publisher.ts';
import { ReactiveRouter } from '../protocol/reactive-router.ts';
import { Router } from '../protocol/router.ts';
import { usesLeases } from '../scheme.ts';
import type { Setup } from './setup.ts';

const UNBOUNDED = 2 ** 30;
/** Up to this many keys times routers, tables are arrays with a place for every key, which saves hashing. */
const MOST_DENSE_CELLS = 6e6;
const ROUTERS = {
  none: Router,
  'ttl-miss': Router,
  reactive: ReactiveRouter,
  'pior-paper': PaperRouter,
  pior: PiorRouter,
  remove: PiorRouter,
};

export function createRouter(setup: Setup, id: number, host: Host): Router {
  const { scheme, placement, foresight, retryAfter } = setup;
  const { size, policy } = setup.routerCaches?.[id] ?? setup;
  const store = {
    capacity: size.amount,
    weighted: size.unit === 'bytes',
    expiring: scheme.name === 'ttl-miss',
    denseKeys: setup.keyLimit * setup.topology.routers.length <= MOST_DENSE_CELLS,
    foresight,
    keyValue: setup.keyValue,
  };
  const random = new Random(setup.seed, `router ${id}`);
  const limits = { retryAfter, mostPending: UNBOUNDED, longestPath: UNBOUNDED };
  const centrality = setup.centralities?.[id];
  return new ROUTERS[scheme.name]({ id, store, policy, placement, random, centrality, ...limits }, host);
}

/** The number of keys that PIOR publishes, over all origins. `auto` takes as many as a cache holds, as Kan et al. do. */
export function publishedKeys({ scheme, size, meanSize }: Pick<Setup, 'scheme' | 'size' | 'meanSize'>): number {
  if (!('published' in scheme)) return 0;
  if (scheme.published !== 'auto') return scheme.published;
  return size.unit === 'entries' ? size.amount : Math.ceil(size.amount / meanSize);
}

/** The paper's origin is told the top keys. On a trace, that takes a count of all requests so far, hits included. */
export function createInformer(setup: Setup): TopKeys | undefined {
  return setup.scheme.name === 'pior-paper' && !setup.rankOf && !setup.isImportant
    ? new TopKeys(publishedKeys(setup))
    : undefined;
}

function toldEligibility(setup: Setup, informer: TopKeys | undefined): Eligibility | undefined {
  const { scheme, rankOf } = setup;
  if (scheme.name === 'remove') return { has: () => true };
  if (setup.isImportant) return { has: setup.isImportant };
  if (informer) return { has: (key) => informer.has(key) };
  if (!rankOf || !('published' in scheme) || scheme.published === 'auto') return undefined;
  const { published } = scheme;
  return { has: (key) => rankOf(key) < published };
}

export interface Start {
  readonly route: number;
  /** 0 for the first. */
  readonly epoch: number;
  readonly now: number;
  readonly informer: TopKeys | undefined;
}

export function createOrigin(setup: Setup, { route, epoch, now, informer }: Start, host: OriginHost): Origin {
  const { scheme, topology, lease, retryAfter, tableAge } = setup;
  if (!('published' in scheme) && !usesLeases(scheme)) return new Origin(host);
  const told = toldEligibility(setup, informer);
  const chosen = told
    ? { eligibility: told, tableSize: UNBOUNDED }
    : learnedTop(Math.ceil(publishedKeys(setup) / topology.origins));
  const options = {
    route,
    ...chosen,
    tableSize: setup.tableSize ?? chosen.tableSize,
    tableAge,
    removes: scheme.name === 'remove',
  };
  if (scheme.name === 'pior-paper') return new PaperOrigin(options, host);
  const readyAt = epoch === 0 ? now : now + lease;
  return new PiorOrigin({ ...options, epoch, lease, readyAt, retryAfter, mostRouters: UNBOUNDED }, host);
}
