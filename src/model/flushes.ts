// Updates that come to all keys at once, under a scheme that removes copies. The cache then empties and fills again, so
// no one characteristic time holds. Its mean state is followed through a run of intervals instead, in small steps.
import { sumOf } from '../base/arrays.ts';
import type { CacheCase, CachedKeys, Solution } from './cache-case.ts';
import { LRU } from './lru.ts';
import { anyArrival, meanAnyArrival, solveRising } from './numeric.ts';
import { fillingTime, fitsWhole, removesCopies } from './occupancy.ts';
import { timerShare } from './refined.ts';
import type { Residency } from './residency.ts';
import { type UpdateLaw, UpdateLaws } from './update-law.ts';

const STEPS = 16;
/** Renewed copies outlive a flush, so the run has at least this many intervals, and is made once before it counts. */
const FEWEST_INTERVALS = 8;
const VARIED_INTERVALS = 32;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
const PRECISION = 1e-4;

interface Step {
  /** Seconds since the flush. */
  readonly from: number;
  readonly to: number;
  /** The chance of its interval's length, or 0 in the run that does not count. */
  readonly weight: number;
}

/** Where a step takes the chance that a key is held, and its mean on the way, given how long copies last in that step. */
type Advance = (keys: CachedKeys, held: number, step: Step, time: number) => { end: number; mean: number };

/** A copy is held if its key was requested within `time`, and for one that flushes remove, since the flush. */
const advanceLru: Advance = (keys, _held, { from, to }, time) => {
  const { rate } = keys;
  const atLimit = anyArrival(rate * time);
  if (!removesCopies(keys) || time <= from) return { end: atLimit, mean: atLimit };
  const rising = Math.min(to, time);
  const area = rising * meanAnyArrival(rate * rising) - from * meanAnyArrival(rate * from) + (to - rising) * atLimit;
  return { end: anyArrival(rate * rising), mean: area / (to - from) };
};

/** Random's copies go at a hazard of one over `time`. FIFO fills in the same way, and settles at the same state. */
const advanceRandom: Advance = ({ rate }, held, { from, to }, time) => {
  const pace = rate + 1 / time;
  const distance = rate / pace - held;
  const expected = pace * (to - from);
  return { end: held + distance * anyArrival(expected), mean: held + distance * meanAnyArrival(expected) };
};

/** The law of the flushes, if every key whose copies are removed is updated at the same moments. */
export function flushLaw(groups: readonly CachedKeys[]): UpdateLaw | undefined {
  const laws = groups.filter(removesCopies).map(({ updates }) => updates as UpdateLaw);
  const alike = ({ together, shape, mean }: UpdateLaw): boolean =>
    together && shape === laws[0].shape && Math.abs(mean / laws[0].mean - 1) < 1e-9;
  return laws.every(alike) ? laws[0] : undefined;
}

function stepsOf({ shape, mean }: UpdateLaw): Step[] {
  const { lengths, weights } = shape ?? new UpdateLaws().shapeFor({ kind: 'exp', mean });
  // Each length comes about as often as it is likely, and long and short ones are mixed, as they are in time.
  const intervals = lengths.flatMap((length, index) => {
    const repeats = Math.ceil(weights[index] * (lengths.length === 1 ? FEWEST_INTERVALS : VARIED_INTERVALS));
    return Array.from({ length: repeats }, () => ({ seconds: mean * length, weight: weights[index] / repeats }));
  });
  const scatter = (index: number): number => (index * GOLDEN_RATIO) % 1;
  const run = [...intervals.keys()]
    .sort((a, b) => scatter(a) - scatter(b))
    .flatMap((index) => {
      const { seconds, weight } = intervals[index];
      const at = (step: number): number => seconds * (step / STEPS) ** 2;
      return Array.from({ length: STEPS }, (_, step) => ({ from: at(step), to: at(step + 1), weight }));
    });
  const lasting = run.filter(({ from, to }) => to > from);
  return [...lasting.map((step) => ({ ...step, weight: 0 })), ...lasting];
}

const afterFlush = (keys: CachedKeys, held: number, { from }: Step): number =>
  from === 0 && removesCopies(keys) ? 0 : held;

/** For each step, how long copies last if the cache is to be no more than full at its end. */
function lifetimes(
  { groups, capacity }: CacheCase,
  steps: readonly Step[],
  advance: Advance,
  settled: number,
): number[] {
  let held = groups.map(({ rate }) => anyArrival(rate * settled));
  let time = settled;
  return steps.map((step) => {
    const heldAfter = (tried: number): number[] =>
      groups.map((keys, index) => advance(keys, afterFlush(keys, held[index], step), step, tried).end);
    const excess = (tried: number): number =>
      heldAfter(tried).reduce(
        (sum, share, index) => sum + share * groups[index].keys * groups[index].weight,
        -capacity,
      );
    // What LRU has evicted does not come back when a flush makes room.
    const longest = advance === advanceLru ? time + step.to - step.from : Number.POSITIVE_INFINITY;
    time = excess(longest) <= 0 ? longest : solveRising(excess, Number.isFinite(time) ? time : settled, PRECISION);
    held = heldAfter(time);
    return time;
  });
}

/** Undefined unless updates flush a cache that can fill. */
export function solveFlushed(policy: Residency, cache: CacheCase): Solution | undefined {
  const { groups, capacity } = cache;
  const law = flushLaw(groups);
  if (!law || fitsWhole(groups, capacity)) return undefined;
  const kept = groups.map((keys): CachedKeys => ({ ...keys, onUpdate: 'keep' }));
  const settled = fillingTime(policy, kept, capacity);
  const steps = stepsOf(law);
  const advance = policy === LRU ? advanceLru : advanceRandom;
  const times = lifetimes(cache, steps, advance, settled);
  const seconds = sumOf(steps, ({ from, to, weight }) => weight * (to - from));
  const hazard =
    sumOf([...steps.entries()], ([index, { from, to, weight }]) => (weight * (to - from)) / times[index]) / seconds;
  const typicalTime = policy === LRU ? settled : 1 / hazard;
  return {
    figuresOf(keys) {
      let held = anyArrival(keys.rate * settled);
      let meanHeld = 0;
      let heldAtFlushes = 0;
      for (const [index, step] of steps.entries()) {
        const { end, mean } = advance(keys, afterFlush(keys, held, step), step, times[index]);
        meanHeld += (step.weight * (step.to - step.from) * mean) / seconds;
        if (!steps[index + 1]?.from) heldAtFlushes += step.weight * end;
        held = end;
      }
      const { updates } = keys;
      const notices = updates ? (updates.together ? heldAtFlushes : meanHeld) / updates.mean : 0;
      return { hit: meanHeld * timerShare(policy, cache, keys, typicalTime), stale: 0, notices };
    },
  };
}
