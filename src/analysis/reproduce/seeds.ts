// An experiment run with several seeds: the mean of its charts, and the noise in whatever is computed from them.
import { parseCount } from '../../base/quantities.ts';
import { named } from '../../base/spelling.ts';
import type { Point } from '../chart.ts';
import type { Lab } from './lab.ts';
import type { MeasuredChart, MeasuredSeries } from './panels.ts';

type Charts = readonly MeasuredChart[];

/** A lab whose runs have seeds this far above the ones that they ask for. */
export function withLaterSeed(lab: Lab, step: number): Lab {
  if (step === 0) return lab;
  return {
    ...lab,
    run(name, options) {
      // The equations draw nothing for a synthetic workload, so one answer serves every seed.
      if (name === 'predict' && options.trace === undefined) return lab.run(name, options);
      return lab.run(name, { ...options, seed: parseCount(options.seed ?? 1, named('seed'), 0) + step });
    },
  };
}

/** Summed from the first value, so that the mean of equal values is exactly that value. */
export function mean(values: readonly number[]): number {
  return values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
}

function sumOfSquares(values: readonly number[]): number {
  const centre = mean(values);
  return values.reduce((sum, value) => sum + (value - centre) ** 2, 0);
}

/** Two standard errors of a statistic, from its values with each seed left out in turn (Tukey's jackknife). */
export function jackknifeNoise(leftOut: readonly number[]): number {
  const { length } = leftOut;
  return length < 2 ? 0 : 2 * Math.sqrt((sumOfSquares(leftOut) * (length - 1)) / length);
}

function meanPoint(points: readonly Point[]): Point {
  const ys = points.map(({ y }) => y);
  const noise = 2 * Math.sqrt(sumOfSquares(ys) / (ys.length * (ys.length - 1)));
  return { ...points[0], x: mean(points.map(({ x }) => x)), y: mean(ys), ...(noise > 0 && { noise }) };
}

function meanSeries(runs: readonly MeasuredSeries[]): MeasuredSeries {
  const [first] = runs;
  // A short run may not request every key, so some seeds give fewer points.
  const shared = first.points.slice(0, Math.min(...runs.map(({ points }) => points.length)));
  return {
    ...first,
    points: shared.map((_, index) => meanPoint(runs.map(({ points }) => points[index]))),
    ...(first.overall !== undefined && { overall: mean(runs.map(({ overall }) => overall as number)) }),
  };
}

/** The mean, point by point, of the charts that each seed gave. */
export function meanCharts(bySeed: readonly Charts[]): Charts {
  return bySeed[0].map((chart, place) => ({
    ...chart,
    series: chart.series.map((_, line) => meanSeries(bySeed.map((charts) => charts[place].series[line]))),
  }));
}

/** The mean charts with each seed left out in turn. One seed gives none. */
export function leavingEachOut(bySeed: readonly Charts[]): Charts[] {
  return bySeed.length < 2 ? [] : bySeed.map((_, out) => meanCharts(bySeed.toSpliced(out, 1)));
}
