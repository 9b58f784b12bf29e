import { sumOf } from '../base/arrays.ts';
import type { ZipfPopularity } from '../workload/traffic.ts';
import { GAUSS_POINTS } from './numeric.ts';
import { firstKeys, type KeyGroup, type Population, type Ranked } from './population.ts';
import type { UpdateLaw } from './update-law.ts';

/** A key stands alone while its rate differs from the next one's by more than about this share. */
const STEEP = 1 / 32;
const LEAST_SINGLES = 16;
/** A band of ranks spans at most this factor in rank and in rate, as a logarithm. */
const BAND_WIDTH = 1.1;
const FEWEST_IN_BAND = 8;
/** Keys below this share of the first one's rate add nothing that a double can hold. */
const NEGLIGIBLE = 1e-40;

/**
 * Zipf keys as a few dozen groups, however many there are. The first keys stand alone. Beyond them any sum over ranks
 * is an integral of a smooth function, so each band of ranks is replaced by four Gauss points on a logarithmic scale.
 */
export class ZipfPopulation implements Population {
  readonly keys: number;
  private readonly zipf: ZipfPopularity;
  private readonly updates: UpdateLaw | undefined;
  private readonly topRate: number = 1;

  constructor(zipf: ZipfPopularity, rate: number, updates: UpdateLaw | undefined) {
    this.keys = zipf.keys;
    this.zipf = zipf;
    this.updates = updates;
    this.topRate = rate / sumOf(this.between(0, zipf.keys), (group) => group.keys * group.rate);
  }

  between(from: number, to: number): KeyGroup[] {
    const { exponent, shift } = this.zipf;
    const end = Math.min(to, this.keys);
    const singles = Math.max(LEAST_SINGLES, exponent / STEEP) - shift;
    const groups: KeyGroup[] = [];
    for (let rank = from; rank < end && this.weightAt(rank + 1 + shift) > NEGLIGIBLE; ) {
      if (rank < singles || end - rank < FEWEST_IN_BAND) {
        groups.push(this.groupAt(++rank + shift, 1));
        continue;
      }
      const low = rank + 0.5 + shift;
      const keys = Math.min(end - rank, Math.ceil(low * Math.expm1(BAND_WIDTH / Math.max(1, exponent))));
      const width = Math.log1p(keys / low);
      const positions = GAUSS_POINTS.map(([position]) => low * Math.exp(position * width));
      const shares = GAUSS_POINTS.map(([, weight], index) => weight * positions[index]);
      const scale = keys / sumOf(shares, (share) => share);
      groups.push(...positions.map((position, index) => this.groupAt(position, shares[index] * scale)));
      rank += keys;
    }
    return groups;
  }

  /** Zipf keys have no sizes, and a copy weighs at least one byte. */
  densest(bytes: number): Ranked {
    return firstKeys(this, bytes);
  }

  private weightAt(position: number): number {
    return (position / (1 + this.zipf.shift)) ** -this.zipf.exponent;
  }

  private groupAt(position: number, keys: number): KeyGroup {
    const rate = this.topRate * this.weightAt(position);
    return { keys, rate, updates: this.updates, ttl: Number.POSITIVE_INFINITY, size: 0 };
  }
}
