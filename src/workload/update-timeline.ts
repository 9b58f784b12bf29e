import { deriveSeed, fixedUniform, Random } from '../base/random.ts';
import { classOfRank } from './traffic.ts';
import { intervalQuantile, meanInterval, type UpdateInterval } from './update-interval.ts';

export interface TimelineSpec {
  readonly seed: number;
  /** One for all keys, or one for each class of keys. Undefined where they never change. */
  readonly intervals: readonly (UpdateInterval | undefined)[];
  /** For each class, the key after its last. */
  readonly classEnds: Float64Array;
}

const LOOP_INTERVALS = 32_768;

/**
 * A long loop of updates, measured in mean intervals. Its intervals are the distribution's evenly spaced quantiles
 * in random order, so their histogram carries no sampling noise.
 */
class UpdateLoop {
  readonly length: number;
  /** The time of each update, and of the first one in the next lap. */
  private readonly times: Float64Array;
  /** For each whole time, the last update at or before it. */
  private readonly shortcuts: Int32Array;

  constructor(interval: UpdateInterval, random: Random) {
    // Whole copies of a file's samples keep its rare values at their true weight.
    const samples = interval.kind === 'samples' ? interval.ascending.length : 1;
    const length = interval.kind === 'const' ? 1 : samples * Math.ceil(LOOP_INTERVALS / samples);
    const gaps = new Float64Array(length);
    for (let index = 0; index < length; index++) {
      const other = random.below(index + 1);
      gaps[index] = gaps[other];
      gaps[other] = intervalQuantile(interval, (index + 0.5) / length);
    }
    const scale = length / gaps.reduce((sum, gap) => sum + gap, 0);
    this.length = length;
    this.times = new Float64Array(length + 1);
    for (let index = 1; index < length; index++) {
      this.times[index] = Math.min(length, this.times[index - 1] + gaps[index - 1] * scale);
    }
    this.times[length] = length;
    this.shortcuts = new Int32Array(length);
    for (let whole = 0, index = 0; whole < length; whole++) {
      while (this.times[index + 1] <= whole) index++;
      this.shortcuts[whole] = index;
    }
  }

  /** The number of the last update at or before this time. */
  lastAt(time: number): number {
    const lapStart = Math.floor(time / this.length) * this.length;
    const within = time - lapStart;
    let index = this.shortcuts[Math.floor(within)];
    while (this.times[index + 1] <= within) index++;
    return lapStart + index;
  }

  timeOf(update: number): number {
    const index = update % this.length;
    return update - index + this.times[index];
  }
}

/** Distributions that differ only in scale share a loop, so a catalog of many classes needs few. */
function shapeOf(interval: UpdateInterval): unknown {
  if (interval.kind === 'uniform') return `uniform ${(interval.shortest / interval.longest).toFixed(3)}`;
  if (interval.kind === 'normal') return `normal ${(interval.deviation / interval.centre).toPrecision(3)}`;
  return interval.kind === 'samples' ? interval.ascending : interval.kind;
}

/**
 * When each key is updated, as a function of the key and the time, with no state and in constant time. That is what
 * lets a run's cost follow its requests however many updates happen between them.
 *
 * All keys follow one loop of updates, each from a random point of its own. A random point falls in an interval in
 * proportion to its length, so every key starts in steady state. Keys that are updated together all start at its beginning.
 */
export class UpdateTimeline {
  private readonly loops: (UpdateLoop | undefined)[];
  private readonly means: number[];
  private readonly together: boolean[];
  private readonly classEnds: Float64Array;
  private readonly salt: number;

  constructor({ seed, intervals, classEnds }: TimelineSpec) {
    const random = new Random(seed, 'update intervals');
    const loopsByShape = new Map<unknown, UpdateLoop>();
    this.loops = intervals.map((interval) => {
      if (!interval) return undefined;
      const shape = shapeOf(interval);
      if (!loopsByShape.has(shape)) loopsByShape.set(shape, new UpdateLoop(interval, random));
      return loopsByShape.get(shape);
    });
    this.means = intervals.map((interval) => (interval ? meanInterval(interval) : Number.POSITIVE_INFINITY));
    this.together = intervals.map((interval) => interval?.together === true);
    this.classEnds = classEnds;
    this.salt = deriveSeed(seed, 'update phases');
  }

  /** A number that grows by one at each of the key's updates. It does not start from 0. */
  version(key: number, time: number): number {
    const group = this.classOf(key);
    const loop = this.loops[group];
    if (!loop) return 0;
    let version = loop.lastAt(time / this.means[group] + this.phase(key, group, loop));
    // Rounding can leave the two conversions a step apart, and `timeOf` is the one that events are stamped with.
    if (this.timeOf(key, version + 1) <= time) version++;
    else if (version > 0 && this.timeOf(key, version) > time) version--;
    return version;
  }

  /** The time of the update that brings the key to this version, or Infinity. */
  timeOf(key: number, version: number): number {
    const group = this.classOf(key);
    const loop = this.loops[group];
    return loop ? (loop.timeOf(version) - this.phase(key, group, loop)) * this.means[group] : Number.POSITIVE_INFINITY;
  }

  /** The time of the key's first update after this time, or Infinity. */
  nextUpdate(key: number, time: number): number {
    return this.timeOf(key, this.version(key, time) + 1);
  }

  private classOf(key: number): number {
    return this.loops.length === 1 ? 0 : classOfRank(this.classEnds, key);
  }

  private phase(key: number, group: number, loop: UpdateLoop): number {
    return this.together[group] ? 0 : fixedUniform(key, this.salt) * loop.length;
  }
}
