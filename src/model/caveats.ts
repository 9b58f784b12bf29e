// Where a model should not be trusted, a sentence each.
import { formatCount, formatPercent } from '../base/format.ts';
import { timerOf } from '../freshness/spec.ts';
import { FIFO } from './fifo.ts';
import { flushLaw } from './flushes.ts';
import { anyArrival } from './numeric.ts';
import { fitsWhole, occupancyAt, removesCopies } from './occupancy.ts';
import { hasModel } from './solvers.ts';
import type { Figures, Query, SolvedCache, TrafficModel } from './traffic-model.ts';

/** Characteristic times assume that no one entry is much of the cache. */
const FEWEST_ENTRIES = 30;
/** A gap of this share of a figure is worth a warning. */
const NOTABLE = 0.02;
const SATURATED_DEVIATIONS = 3;

function fewEntries({ policy }: Query, { groups, capacity }: SolvedCache): string | false {
  const evicts = policy !== 'bound' && !fitsWhole(groups, capacity);
  return (
    evicts &&
    groups.some(({ weight }) => weight * FEWEST_ENTRIES > capacity) &&
    `With room for under ${FEWEST_ENTRIES} of its largest entries, a cache's hits can be 5% from the equations, and its stale hits 30%; use --check.`
  );
}

function saturatedFifo({ policy, model = 'default' }: Query, { groups, capacity }: SolvedCache): string | false {
  if (policy !== 'fifo' || model !== 'default' || !groups.some(removesCopies)) return false;
  const { mean, variance } = occupancyAt(FIFO, groups, Number.POSITIVE_INFINITY);
  return (
    groups.some((group) => !removesCopies(group)) &&
    Math.abs(capacity - mean) < SATURATED_DEVIATIONS * Math.sqrt(variance) &&
    'Where removals leave a FIFO cache only just full, its hits can be 4% above the equations; use --check.'
  );
}

function roughFifo({ policy, freshness }: Query, { groups, capacity }: SolvedCache): string | false {
  if (policy !== 'fifo' || fitsWhole(groups, capacity)) return false;
  if (flushLaw(groups))
    return "Where removals come all at once, FIFO's hits can be 20% from the equations; use --check.";
  return (
    freshness.timer !== undefined &&
    groups.some(({ updates, onUpdate }) => updates && onUpdate !== 'renew') &&
    "With a timer beside invalidation, FIFO's hits can be 8% from the equations; use --check."
  );
}

function updatedTogether(
  { policy, freshness, model = 'default' }: Query,
  { groups, capacity }: SolvedCache,
): string | false {
  const together = groups.filter(({ updates }) => updates?.together);
  if (together.length > 0 && timerOf(freshness)?.scheme === 'ttl-shared') {
    return 'The equations take shared expiries to be out of step with updates to all keys. If the two keep in step, the figures differ; use --check.';
  }
  const isModelled = model === 'default' && policy !== 'lfu-perfect' && flushLaw(groups) !== undefined;
  return (
    together.some(removesCopies) &&
    !fitsWhole(groups, capacity) &&
    !isModelled &&
    'These equations take keys to be updated at different moments, which overstates hits where many are removed at once; use --check.'
  );
}

/** The equations give the long run, which a run of this many requests may be far from. */
function slowToSettle({ solution, groups, rate }: SolvedCache, figures: Figures, seconds: number): string | false {
  let unfetched = 0;
  let unchanged = 0;
  for (const group of groups) {
    const { hit, stale } = solution.figuresOf(group);
    const share = (group.keys * group.rate) / rate;
    unfetched += share * Math.max(0, hit - anyArrival(group.rate * seconds));
    unchanged += share * Math.max(0, stale - hit * (group.updates?.changed(seconds) ?? 0));
  }
  const short = unfetched > NOTABLE * figures.hit ? 'hits' : unchanged > NOTABLE * figures.stale && 'stale hits';
  return short && `These are long-run figures: a cache that starts empty still has fewer ${short}`;
}

function policyCaveat({ policy, size, freshness }: Query, { groups }: SolvedCache, { stale }: Figures): string | false {
  if (policy.startsWith('lfru')) {
    const staleness = freshness.scheme === 'none' && stale > 0 ? ' Its stale ratio is an upper limit.' : '';
    return `The published model of LFRU is rough: it ignores the window and promotion, and can be 20% from a replay.${staleness}`;
  }
  if (policy !== 'lfu-perfect') return false;
  const settling =
    'lfu-perfect is taken to know the order of popularity, which it nears only once its counts have settled.';
  return size.unit === 'bytes' && !groups.some(removesCopies)
    ? `${settling} In bytes it is given the figures of static, which also prefers small objects, so they are an upper limit.`
    : settling;
}

function publishedGap(model: TrafficModel, query: Query, { hit, renewed }: Figures): string | false {
  const { policy, freshness, model: name = 'default' } = query;
  if (name === 'default' || renewed !== undefined || !hasModel(policy, freshness)) return false;
  const better = model.predict({ ...query, model: 'default' }).hit;
  return (
    Math.abs(hit - better) > NOTABLE * better &&
    `--model ${name} gives ${policy} under ${freshness.text} a hit ratio of ${formatPercent(hit)}, and the default model, which is nearer to replays, ${formatPercent(better)}.`
  );
}

/** `requests` is the length of run that the figures will be compared with, if there is one. */
export function caveats(model: TrafficModel, query: Query, figures: Figures, requests?: number): string[] {
  const cache = model.solve(query, figures.renewed);
  const unsettled = requests !== undefined && slowToSettle(cache, figures, requests / model.traffic.rate);
  return [
    fewEntries(query, cache),
    roughFifo(query, cache) || saturatedFifo(query, cache),
    updatedTogether(query, cache),
    unsettled && `${unsettled} after ${formatCount(requests)} requests.`,
    policyCaveat(query, cache, figures),
    publishedGap(model, query, figures),
  ].filter((sentence) => sentence !== false);
}
