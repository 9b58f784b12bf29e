import { firstIndex, withRoom } from '../base/arrays.ts';
import { InputError } from '../base/errors.ts';
import { formatCount } from '../base/format.ts';
import { ABSENT, IntMap } from '../base/int-map.ts';
import { Random } from '../base/random.ts';
import { BATCH_EVENTS, type Batch, type Columns, createBatch } from './batch.ts';
import { type DrawnUpdates, withDrawnUpdates } from './drawn-updates.ts';
import { type CatalogPopularity, classEnds, classOfRank, type Traffic } from './traffic.ts';
import type { TimelineSpec } from './update-timeline.ts';
import type { Workload } from './workload.ts';
import { ZipfSampler } from './zipf.ts';

/** Up to here a key is its own rank. Beyond, arrays indexed by rank would dwarf the keys that are ever requested. */
const MOST_DENSE_KEYS = 2 ** 24;
const MOST_ZIPF_KEYS = 2e9;
/** A catalog's keys are always their ranks, since the rank tells the class. */
const MOST_CATALOG_KEYS = 1e8;

export interface Run {
  readonly requests: number;
  readonly seed: number;
  readonly drawn: DrawnUpdates;
}

class CatalogSampler {
  private readonly catalog: CatalogPopularity;
  private readonly ends: Float64Array;
  private readonly ratesSoFar: Float64Array;

  constructor(catalog: CatalogPopularity) {
    let total = 0;
    this.catalog = catalog;
    this.ends = classEnds(catalog.classes);
    this.ratesSoFar = Float64Array.from(catalog.classes, ({ keys, rate }) => (total += keys * rate));
  }

  draw(random: Random): number {
    const { ratesSoFar } = this;
    const point = random.uniform() * ratesSoFar[ratesSoFar.length - 1];
    const group = firstIndex(ratesSoFar.length - 1, (index) => point < ratesSoFar[index]);
    return this.ends[group] - 1 - random.below(this.catalog.classes[group].keys);
  }

  /** Fills in each event's size and TTL. */
  describe({ length, keys, sizes, ttls }: Batch): void {
    for (let index = 0; (sizes || ttls) && index < length; index++) {
      const keyClass = this.catalog.classes[classOfRank(this.ends, keys[index])];
      if (sizes) sizes[index] = keyClass.size;
      if (ttls) ttls[index] = keyClass.ttl;
    }
  }
}

/** Numbers the keys of a huge catalogue in order of first request. */
class SparseKeys {
  ranks = new Int32Array(0);
  private readonly keysByRank = new IntMap();

  renumber(batch: Batch): void {
    this.ranks = withRoom(this.ranks, this.keysByRank.size + batch.length);
    for (let index = 0; index < batch.length; index++) {
      const rank = batch.keys[index];
      let key = this.keysByRank.get(rank);
      if (key === ABSENT) {
        key = this.keysByRank.size;
        this.keysByRank.set(rank, key);
        this.ranks[key] = rank;
      }
      batch.keys[index] = key;
    }
    batch.keyLimit = this.keysByRank.size;
  }
}

/** When the traffic's keys are updated, or undefined if none ever is. */
export function timelineOf({ popularity, updates }: Traffic, seed: number): TimelineSpec | undefined {
  const classes = popularity.kind === 'catalog' ? popularity.classes : undefined;
  const intervals = classes ? classes.map((keyClass) => keyClass.updates) : [updates];
  if (!intervals.some(Boolean)) return undefined;
  return { seed, intervals, classEnds: classEnds(classes ?? []) };
}

export function columnsOf({ popularity }: Traffic): Columns {
  const classes = popularity.kind === 'catalog' ? popularity.classes : [];
  return {
    times: true,
    sizes: classes.some(({ size }) => size > 0),
    ttls: classes.some(({ ttl }) => Number.isFinite(ttl)),
  };
}

/** Independent requests with Poisson arrivals, and the updates among them. The same seed gives the same events. */
export function syntheticWorkload(traffic: Traffic, { requests, seed, drawn }: Run): Workload {
  const { popularity, rate } = traffic;
  const most = popularity.kind === 'zipf' ? MOST_ZIPF_KEYS : MOST_CATALOG_KEYS;
  if (popularity.keys > most) {
    throw new InputError(`A replay takes at most ${formatCount(most)} such keys; give fewer, or use predict.`);
  }
  const sampler = popularity.kind === 'zipf' ? new ZipfSampler(popularity) : new CatalogSampler(popularity);
  const sparse = popularity.kind === 'zipf' && popularity.keys > MOST_DENSE_KEYS ? new SparseKeys() : undefined;
  const columns = columnsOf(traffic);
  let made = 0;
  let time = 0;

  function fill(batch: Batch, choices: Random, arrivals: Random): void {
    const times = batch.times as Float64Array;
    let now = time;
    for (let index = 0; index < batch.length; index++) {
      batch.keys[index] = sampler.draw(choices);
      times[index] = now += arrivals.exponential(1 / rate);
    }
    time = now;
  }

  const workload: Workload = {
    columns,
    hints: () => ({
      ranks: sparse ? sparse.ranks : 'keys',
      classes: popularity.kind === 'catalog' ? popularity.classes : undefined,
    }),
    async *batches() {
      const batch = createBatch(columns);
      const choices = new Random(seed, 'keys');
      const arrivals = new Random(seed, 'arrivals');
      for (made = 0, time = 0; made < requests; ) {
        batch.length = Math.min(BATCH_EVENTS, requests - made);
        batch.keyLimit = popularity.keys;
        fill(batch, choices, arrivals);
        if (sampler instanceof CatalogSampler) sampler.describe(batch);
        sparse?.renumber(batch);
        made += batch.length;
        yield batch;
      }
    },
    progress: () => made / requests,
    keyName: (key) => String((sparse ? sparse.ranks[key] : key) + 1),
    summary: () => ({ source: 'synthetic', requests, keys: popularity.keys, duration: time }),
    warnings: () => [],
  };
  const timeline = timelineOf(traffic, seed);
  return timeline ? withDrawnUpdates(workload, timeline, drawn) : workload;
}
