// Axes whose ticks fall on round values of their unit, and are spelled in it.
import type { AxisOptions, ScaleOptions } from '@observablehq/plot';
import { type Axis, formatValue, type Unit } from '../../analysis/chart.ts';

const ROUND_SECONDS = [0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 21_600, 86_400, 604_800, 2_592_000];
const STEP_UNITS: Partial<Record<Unit, readonly number[]>> = {
  seconds: [86_400, 3600, 60],
  bytes: [2 ** 40, 2 ** 30, 2 ** 20, 2 ** 10],
};
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

function spellTick(value: number, unit: Unit, greatest: number): string {
  const plain = unit === 'count' || unit === 'number';
  if (plain && greatest >= 1e12) return value.toExponential().replace('+', '');
  if (plain && greatest >= 10_000) return COMPACT.format(value).replace('K', 'k');
  // Ticks that lie close together need more than three digits.
  if (plain) return value.toLocaleString('en', { maximumSignificantDigits: 6 });
  return unit === 'ratio' ? `${Number((value * 100).toPrecision(6))}%` : formatValue(value, unit);
}

function evenTicks(low: number, high: number, unit: Unit, most: number): number[] {
  const base = STEP_UNITS[unit]?.find((amount) => high >= 2 * amount) ?? 1;
  const least = Math.max((high - low) / most / base, unit === 'count' ? 1 : 0);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = base * decade * ([1, 2, 5].find((multiple) => multiple * decade >= least) ?? 10);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

function logTicks(low: number, high: number, unit: Unit, most: number): number[] {
  const powers = (base: number): number[] => Array.from({ length: 50 }, (_, power) => base ** power);
  const within = (values: number[]): number[] => values.filter((value) => value >= low && value <= high);
  const round = within(unit === 'seconds' ? ROUND_SECONDS : powers(unit === 'bytes' ? 4 : 10));
  const ticks = round.length > 2 ? round : within(powers(10).flatMap((power) => [power, 3 * power]));
  return ticks.filter((_, index) => index % Math.ceil(ticks.length / most) === 0);
}

export interface Scale {
  readonly options: ScaleOptions;
  readonly ticks: readonly number[];
  /** For Plot's axis mark. Its own tick format would blank most ticks of a log scale. */
  readonly axis: AxisOptions & { readonly text: (value: number) => string };
}

/** `upright` axes end on a tick. An axis starts at 0 unless its values are all far from it. */
export function scaleOf({ unit, log }: Axis, values: readonly number[], most: number, upright: boolean): Scale {
  const [least, greatest] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0] ?? 0));
  const axis = {
    label: null,
    tickSize: upright ? 0 : 4,
    tickPadding: 6,
    text: (value: number) => spellTick(value, unit, greatest),
  };
  if (log && least > 0 && least < greatest) {
    return { axis, options: { type: 'log', domain: [least, greatest] }, ticks: logTicks(least, greatest, unit, most) };
  }
  const low = least < greatest && least > (upright ? 0.6 : 0.25) * greatest ? least : 0;
  const high = greatest || (unit === 'ratio' ? 0.01 : 1);
  const ticks = evenTicks(low, high, unit, most);
  const end = upright ? ticks[ticks.length - 1] : high;
  return { axis, options: { domain: [ticks[0], end] }, ticks: ticks.filter((tick) => tick <= end) };
}
