import type { Random } from '../base/random.ts';
import type { ZipfPopularity } from './traffic.ts';

/** The area under x^-exponent from 1 to x, in a form that stays exact as the exponent nears 1. */
function area(x: number, exponent: number): number {
  const logarithm = Math.log(x);
  return exponent === 1 ? logarithm : Math.expm1((1 - exponent) * logarithm) / (1 - exponent);
}

function inverseArea(value: number, exponent: number): number {
  return Math.exp(exponent === 1 ? value : Math.log1p((1 - exponent) * value) / (1 - exponent));
}

/**
 * Draws Zipf and Zipf-Mandelbrot ranks in constant time and memory, however many keys there are, by the method of
 * Hörmann and Derflinger, "Rejection-inversion to generate variates from monotone discrete distributions".
 *
 * Ranks are measured in units of 1 + shift, which gives the first key weight 1, so that no exponent underflows.
 */
export class ZipfSampler {
  private readonly keys: number;
  private readonly exponent: number;
  private readonly shift: number;
  private readonly unit: number;
  private readonly lowest: number;
  private readonly span: number;
  /** A draw no further than this below its rank is accepted with no more arithmetic. */
  private readonly sureDistance: number;

  constructor({ keys, exponent, shift }: ZipfPopularity) {
    this.keys = keys;
    this.exponent = exponent;
    this.shift = shift;
    this.unit = 1 + shift;
    this.lowest = this.acceptedFrom(1);
    this.span = this.areaTo(keys + 0.5) - this.lowest;
    this.sureDistance = 2 - this.rankAt(this.acceptedFrom(2));
  }

  /** A rank, from 0. */
  draw(random: Random): number {
    for (;;) {
      const point = this.lowest + random.uniform() * this.span;
      const position = this.rankAt(point);
      const rank = Math.min(Math.max(Math.round(position), 1), this.keys);
      if (rank - position <= this.sureDistance || point >= this.acceptedFrom(rank)) return rank - 1;
    }
  }

  /** Close to the share of requests that go to this rank, from 0: the total is an integral, not a sum. */
  approximateShare(rank: number): number {
    return this.weight(rank + 1) / this.span;
  }

  private weight(rank: number): number {
    return ((rank + this.shift) / this.unit) ** -this.exponent;
  }

  private areaTo(position: number): number {
    return this.unit * area((position + this.shift) / this.unit, this.exponent);
  }

  private rankAt(point: number): number {
    return this.unit * inverseArea(point / this.unit, this.exponent) - this.shift;
  }

  /** The rank owns the stretch of this length, its weight, that ends at the next rank's boundary. */
  private acceptedFrom(rank: number): number {
    return this.areaTo(rank + 0.5) - this.weight(rank);
  }
}
