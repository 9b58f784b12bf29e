import { type CatalogPopularity, classEnds, classOfRank, type KeyClass } from '../workload/traffic.ts';
import { sumOf } from './numeric.ts';
import type { KeyGroup, Population, Ranked } from './population.ts';
import { type Shape, type UpdateLaws, withMean } from './update-law.ts';

/** Up to this many classes are kept as they are. */
const MOST_UNMERGED = 64;
/** Merged classes differ by at most these factors, as logarithms. Errors are of second order in them. */
const RATE_STEP = 0.05;
const TIME_STEP = 0.1;
const SIZE_STEP = 0.7;

interface Band {
  readonly from: number;
  readonly to: number;
  readonly groups: readonly KeyGroup[];
}

const bucket = (value: number, step: number): number => Math.floor(Math.log(value) / step);

function average(members: readonly KeyGroup[]): KeyGroup {
  if (members.length === 1) return members[0];
  const keys = sumOf(members, (member) => member.keys);
  const mean = (value: (member: KeyGroup) => number): number =>
    sumOf(members, (member) => member.keys * value(member)) / keys;
  const law = members[0].updates;
  const updates = law && withMean(law, 1 / mean((member) => 1 / (member.updates ?? law).mean));
  return { keys, rate: mean(({ rate }) => rate), updates, ttl: mean(({ ttl }) => ttl), size: mean(({ size }) => size) };
}

/** A catalog's classes, with those that are nearly alike merged. Bands of nearly equal rates are merged once. */
export class CatalogPopulation implements Population {
  readonly keys: number;
  private readonly classes: readonly KeyClass[];
  private readonly ends: Float64Array;
  private readonly laws: UpdateLaws;
  private readonly shapeNumbers = new Map<Shape | undefined, number>();
  private readonly bands: Band[] = [];

  constructor({ keys, classes }: CatalogPopularity, laws: UpdateLaws) {
    this.keys = keys;
    this.classes = classes;
    this.ends = classEnds(classes);
    this.laws = laws;
    let from = 0;
    for (const [index, { rate }] of classes.entries()) {
      if (index + 1 < classes.length && bucket(rate, RATE_STEP) === bucket(classes[index + 1].rate, RATE_STEP))
        continue;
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
    const held = new Float64Array(classes.length);
    let room = bytes;
    for (const index of [...classes.keys()].sort((a, b) => density(b) - density(a))) {
      held[index] = Math.min(classes[index].keys, Math.floor(room / weight(index)));
      room -= held[index] * weight(index);
    }
    return { between: (from, to) => this.merged(from, to, held) };
  }

  /** With `held`, only that many of each class's first keys count. */
  private merged(from: number, to: number, held?: Float64Array): KeyGroup[] {
    const { classes, ends } = this;
    const alike = new Map<string | number, KeyGroup[]>();
    for (let index = classOfRank(ends, from); index < classes.length; index++) {
      const { rate, ttl, size, updates, keys: all } = classes[index];
      const start = ends[index] - all;
      if (start >= to) break;
      const keys = Math.min(to, start + (held ? held[index] : all)) - Math.max(from, start);
      if (keys <= 0 || rate === 0) continue;
      const group = { keys, rate, updates: this.laws.of(updates), ttl, size };
      const name = classes.length <= MOST_UNMERGED ? index : this.likeness(group);
      const members = alike.get(name);
      if (members) members.push(group);
      else alike.set(name, [group]);
    }
    return [...alike.values()].map(average);
  }

  private likeness({ rate, ttl, size, updates }: KeyGroup): string {
    const { shapeNumbers } = this;
    if (!shapeNumbers.has(updates?.shape)) shapeNumbers.set(updates?.shape, shapeNumbers.size);
    const changes = updates && `${shapeNumbers.get(updates.shape)} ${bucket(updates.mean, TIME_STEP)}`;
    return `${bucket(rate, RATE_STEP)} ${bucket(ttl, TIME_STEP)} ${bucket(size, SIZE_STEP)} ${changes}`;
  }
}
