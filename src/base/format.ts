// Numbers as people read them.
import type { Size, Ttl } from './quantities.ts';

/** `toLocaleString` would do, but its first call adds 20 ms to a command. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Three significant digits, and every digit before the point. */
export function formatNumber(value: number): string {
  return Math.abs(value) >= 100 ? formatCount(value) : String(Number(value.toPrecision(3)));
}

/** A share that is not exactly 0 or 1 never reads as if it were. */
export function formatPercent(ratio: number, decimals = 1): string {
  if (ratio === 0 || ratio === 1) return `${ratio * 100}%`;
  const step = 10 ** -decimals;
  const percent = ratio * 100;
  if (percent > 0 && percent < step / 2) return `<${step.toFixed(decimals)}%`;
  if (percent < 100 && percent >= 100 - step / 2) return `>${(100 - step).toFixed(decimals)}%`;
  return `${percent.toFixed(decimals)}%`;
}

type Scale = readonly [suffix: string, amount: number];

const DURATIONS: readonly Scale[] = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
  ['ms', 1e-3],
];
const BYTES: readonly Scale[] = [
  ['TiB', 2 ** 40],
  ['GiB', 2 ** 30],
  ['MiB', 2 ** 20],
  ['KiB', 2 ** 10],
  ['B', 1],
];

function approximately(value: number, scales: readonly Scale[]): string {
  const [suffix, amount] = scales.find((scale) => value >= scale[1]) ?? scales[scales.length - 1];
  return `${formatNumber(value / amount)}${suffix}`;
}

function exactly(value: number, scales: readonly Scale[], fallback: string): string {
  const scale = scales.find(([, amount]) => value >= amount && Number.isInteger(value / amount));
  return scale ? `${value / scale[1]}${scale[0]}` : `${value}${fallback}`;
}

export function formatDuration(seconds: number): string {
  return seconds === 0 ? '0s' : approximately(seconds, DURATIONS);
}

export function formatBytes(bytes: number): string {
  return approximately(bytes, BYTES);
}

export function formatSize({ amount, unit }: Size): string {
  if (unit === 'bytes') return formatBytes(amount);
  return `${formatCount(amount)} ${amount === 1 ? 'entry' : 'entries'}`;
}

/** A spelling that `parseTtl` reads back as the same TTL. */
export function spellTtl({ amount, unit }: Ttl): string {
  return unit === 'requests' ? `${amount}req` : exactly(amount, DURATIONS, 's');
}

/** A value that `parseSize` reads back as the same size. */
export function spellSize({ amount, unit }: Size): number | string {
  return unit === 'entries' ? amount : exactly(amount, BYTES, 'B');
}
