import { type CatalogPopularity, classEnds, classOfRank, type KeyClass } from '../workload/traffic.ts';
import type { KeyGroup, Population, Ranked } from './population.ts';
import { type Shape, type UpdateLaw, type UpdateLaws, withMean } from './update-law.ts';

/** Up to this many classes are kept as they are. */
const MOST_UNMERGED = 64;
/** Merged classes differ by at most these factors, as logarithms. Errors are of second order in them. */
const RATE_STEP = 0.05;
const TIME_STEP = 0.1;
/** Figures are linear in size, which matters only to tell the large objects. */
const SIZE_STEP = 1.4;
/** The steps for rates and times double, up to this multiple, while there are more groups than this. */
const COARSEST = 8;
const MOST_GROUPS = 3000;

/** Ranks of nearly equal rates. */
interface Band {
  readonly from: number;
  readonly to: number;
  readonly groups: readonly KeyGroup[];
}

/** Sums over keys. */
interface Totals {
  keys: number;
  rate: number;
  updateRate: number;
  ttl: number;
  size: number;
  /** Over requests, or NaN where there are no values. */
  value: number;
  readonly law: UpdateLaw | undefined;
}

const bucket = (value: number, step: number): number => Math.floor(Math.log(value) / step);

/** A number for each class, which those that are nearly alike share, and the step in rate that it took. */
function numberAlike(
  classes: readonly KeyClass[],
  laws: readonly (UpdateLaw | undefined)[],
): { alike: Int32Array; rateStep: number } {
  if (classes.length <= MOST_UNMERGED) return { alike: Int32Array.from(classes.keys()), rateStep: RATE_STEP };
  const shapes = new Map<Shape | undefined, number>();
  for (const law of laws) shapes.set(law?.shape, shapes.get(law?.shape) ?? shapes.size);
  const alike = new Int32Array(classes.length);
  for (let coarseness = 1; ; coarseness *= 2) {
    const [rateStep, timeStep] = [RATE_STEP * coarseness, TIME_STEP * coarseness];
    const numbers = new Map<string, number>();
    const fits = classes.every(({ rate, ttl, size, value = 1 }, index) => {
      const law = laws[index];
      const changes = law && `${shapes.get(law.shape)} ${bucket(law.mean, timeStep)} ${law.together}`;
      const name = `${bucket(rate, rateStep)} ${bucket(ttl, timeStep)} ${bucket(size, SIZE_STEP)} ${bucket(value, timeStep)} ${changes}`;
      alike[index] = numbers.get(name) ?? numbers.size;
      numbers.set(name, alike[index]);
      return numbers.size <= MOST_GROUPS || coarseness === COARSEST;
    });
    if (fits) return { alike, rateStep };
  }
}

function average({ keys, rate, updateRate, ttl, size, value, law }: Totals): KeyGroup {
  return {
    keys,
    rate: rate / keys,
    updates: law && withMean(law, keys / updateRate),
    ttl: ttl / keys,
    size: size / keys,
    ...(!Number.isNaN(value) && { value: value / rate }),
  };
}

/** A catalog's classes, with those that are nearly alike merged. Each band is merged once, unless a range cuts it. */
export class CatalogPopulation implements Population {
  readonly keys: number;
  private readonly classes: readonly KeyClass[];
  private readonly ends: Float64Array;
  private readonly laws: readonly (UpdateLaw | undefined)[];
  private readonly alike: Int32Array;
  private readonly bands: Band[] = [];
  private densestFirst: number[] | undefined;

  constructor({ keys, classes }: CatalogPopularity, laws: UpdateLaws) {
    this.keys = keys;
    this.classes = classes;
    this.ends = classEnds(classes);
    this.laws = classes.map(({ updates }) => laws.of(updates));
    const { alike, rateStep } = numberAlike(classes, this.laws);
    this.alike = alike;
    let from = 0;
    for (const [index, { rate }] of classes.entries()) {
      if (index + 1 < classes.length && bucket(rate, rateStep) === bucket(classes[index + 1].rate, rateStep)) continue;
      this.bands.push({ from, to: this.ends[index], groups: this.merged(from, this.ends[index]) });
      from = this.ends[index];
    }
  }

  between(from: number, to: number): KeyGroup[] {
    return this.bands.flatMap((band) => {
      if (band.from >= from && band.to <= to) return band.groups;
      return band.to <= from || band.from >= to ? [] : this.merged(Math.max(from, band.from), Math.min(to, band.to));
    });
  }

  densest(bytes: number): Ranked {
    const { classes } = this;
    const weight = (index: number): number => Math.max(1, classes[index].size);
    const density = (index: number): number => classes[index].rate / weight(index);
    this.densestFirst ??= [...classes.keys()].sort((a, b) => density(b) - density(a));
    const held = new Float64Array(classes.length);
    let room = bytes;
    for (const index of this.densestFirst) {
      held[index] = Math.min(classes[index].keys, Math.floor(room / weight(index)));
      room -= held[index] * weight(index);
    }
    return { between: (from, to) => this.merged(from, to, held) };
  }

  /** With `held`, only that many of each class's first keys count. */
  private merged(from: number, to: number, held?: Float64Array): KeyGroup[] {
    const { classes, ends, alike } = this;
    const groups = new Map<number, Totals>();
    for (let index = classOfRank(ends, from); index < classes.length; index++) {
      const { rate, ttl, size, value = Number.NaN, keys: all } = classes[index];
      const start = ends[index] - all;
      if (start >= to) break;
      const keys = Math.min(to, start + (held ? held[index] : all)) - Math.max(from, start);
      if (keys <= 0 || rate === 0) continue;
      const law = this.laws[index];
      const totals = groups.get(alike[index]) ?? { keys: 0, rate: 0, updateRate: 0, ttl: 0, size: 0, value: 0, law };
      if (totals.keys === 0) groups.set(alike[index], totals);
      totals.keys += keys;
      totals.rate += keys * rate;
      totals.updateRate += law ? keys / law.mean : 0;
      totals.ttl += keys * ttl;
      totals.size += keys * size;
      totals.value += keys * rate * value;
    }
    return [...groups.values()].map(average);
  }
}
