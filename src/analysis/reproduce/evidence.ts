// Reads out of charts the numbers that claims are about.
import type { Method } from '../chart.ts';
import type { Finding } from './claims.ts';
import type { MeasuredChart, MeasuredSeries } from './panels.ts';

export type Charts = readonly MeasuredChart[];

/** A figure, and the case that it comes from. */
export interface Case {
  readonly ours: number;
  readonly at: string;
}

export function seriesOf(chart: MeasuredChart, name: string, method: Method = 'replay'): MeasuredSeries {
  const found = chart.series.find((series) => series.name === name && series.method === method);
  if (!found) throw new Error(`${chart.title} has no ${method} of ${name}.`);
  return found;
}

/** A series' figures, where x passes the test. */
export function valuesOf(
  chart: MeasuredChart,
  name: string,
  method: Method = 'replay',
  where: (x: number) => boolean = () => true,
): number[] {
  return seriesOf(chart, name, method).points.flatMap(({ x, y }) => (where(x) ? [y] : []));
}

/** How far each of the first is above the second, as a share of the second. */
export function gains(first: readonly number[], second: readonly number[]): number[] {
  return first.map((value, index) => value / second[index] - 1);
}

/** Point by point, the least by which a list is above the next. It is positive where the lists descend. */
export function descending(...lists: (readonly number[])[]): number[] {
  return lists[0].map((_, index) =>
    Math.min(...lists.slice(1).map((list, place) => lists[place][index] - list[index])),
  );
}

/** Zheng et al.'s Eq. 31. */
export function relativeError(modelled: number, replayed: number): number {
  return Math.abs(modelled / replayed - 1);
}

/** The error of the paper's model at each point of a series. `spell` names a point by its x. */
export function modelErrors(
  chart: MeasuredChart,
  name: string,
  spell: (x: number) => string,
  where: (x: number) => boolean = () => true,
): Case[] {
  const modelled = valuesOf(chart, name, 'paper');
  return seriesOf(chart, name).points.flatMap(({ x, y }, index) =>
    where(x) ? [{ ours: relativeError(modelled[index], y), at: spell(x) }] : [],
  );
}

export function largest(cases: readonly Case[]): Case {
  return cases.reduce((most, next) => (next.ours > most.ours ? next : most));
}

/** One finding for each way of reading a paper, from a table of the series that stands for each. */
export function underEach(
  seriesByReading: Readonly<Record<string, string>>,
  find: (series: string) => Finding,
): Record<string, Finding> {
  return Object.fromEntries(Object.entries(seriesByReading).map(([reading, series]) => [reading, find(series)]));
}
