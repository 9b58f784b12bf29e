// Which equations answer for which policy and scheme.
import { type FreshnessSpec, hasTtl, neverStale } from '../freshness/spec.ts';
import { solveBound } from './bound.ts';
import type { Solver } from './cache-case.ts';
import { FIFO } from './fifo.ts';
import { solveFlushed } from './flushes.ts';
import { solveHasslinger } from './hasslinger.ts';
import { solveLfru } from './lfru.ts';
import { LRU } from './lru.ts';
import { RANDOM } from './random.ts';
import { solveFull, solveRefined } from './refined.ts';

export const MODEL_NAMES = ['default', 'paper', 'che', 'fagin', 'detti'] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** They hold the most popular keys and no others: `static` by design, and `lfu-perfect` in the long run, unless removals leave it holes. */
export const STATIC_POLICIES: readonly string[] = ['static', 'lfu-perfect'];

const LFRU_POLICIES: readonly string[] = ['lfru', 'lfru-paper'];
/** Their models take keys one by one in order of popularity. */
export const RANKING_POLICIES: readonly string[] = ['bound', ...LFRU_POLICIES];

const RESIDENCIES = new Map([
  ['lru', LRU],
  ['fifo', FIFO],
  ['random', RANDOM],
]);

/** Che's approximation, and with updates Zheng et al.'s Eqs. 18-30. */
const solveChe: Solver = (cache) => solveFull(LRU, cache);

/** As Zheng et al. describe it: under `reactive`, it counts a request that finds an outdated copy as a hit. */
const solveDettiReactive: Solver = (cache) => {
  const solution = solveChe(cache);
  return { ...solution, figuresOf: (keys) => solution.figuresOf({ ...keys, updates: undefined }) };
};

function publishedSolver(policy: string, freshness: FreshnessSpec): Solver | undefined {
  if (policy === 'lru' && !hasTtl(freshness)) return solveChe;
  if (LFRU_POLICIES.includes(policy)) return ['none', 'renew'].includes(freshness.scheme) ? solveLfru : undefined;
  if (neverStale(freshness)) return undefined;
  if (policy === 'fifo') return (cache) => solveHasslinger('fifo', cache);
  return policy === 'lru' || STATIC_POLICIES.includes(policy) ? (cache) => solveHasslinger('lru', cache) : undefined;
}

export function solverFor(policy: string, freshness: FreshnessSpec, model: ModelName): Solver | undefined {
  const { scheme, timer } = freshness;
  if (timer && model !== 'default') return undefined;
  if (model === 'default' || model === 'paper') {
    if (policy === 'bound') return neverStale(freshness) ? undefined : solveBound;
    if (model === 'paper') return publishedSolver(policy, freshness);
    const residency = STATIC_POLICIES.includes(policy) ? LRU : RESIDENCIES.get(policy);
    return residency && ((cache) => solveFlushed(residency, cache) ?? solveRefined(residency, cache));
  }
  if (policy !== 'lru') return undefined;
  if (model === 'fagin') return scheme === 'none' ? (cache) => solveHasslinger('lru', cache) : undefined;
  if (model === 'detti' && scheme === 'reactive') return solveDettiReactive;
  return scheme === 'none' || (model === 'detti' && scheme === 'remove') ? solveChe : undefined;
}

/** Whether there are equations for a policy, by its name, under a scheme. */
export function hasModel(policy: string, freshness: FreshnessSpec, model: ModelName = 'default'): boolean {
  return solverFor(policy, freshness, model) !== undefined;
}
