// A chart as plain data. `reproduce --json` prints these shapes, so fields may be added and none may change its meaning.
import { formatBytes, formatCount, formatDuration, formatNumber } from '../base/format.ts';

export const UNITS = ['ratio', 'count', 'number', 'seconds', 'bytes'] as const;
export type Unit = (typeof UNITS)[number];

export interface Axis {
  readonly label: string;
  readonly unit: Unit;
  readonly log?: boolean;
}

/** Where figures come from: a replay, our own equations, or the equations as published. */
export type Method = 'replay' | 'model' | 'paper';

export interface Point {
  readonly x: number;
  readonly y: number;
  /** Two standard errors of `y`, where it is a mean over several seeds. */
  readonly noise?: number;
  /** What the point is, where its series does not say. */
  readonly note?: string;
}

export interface Series {
  /** Series of one name share a colour. */
  readonly name: string;
  readonly method: Method;
  readonly points: readonly Point[];
  /** A `limit` is beyond any real cache, a `frontier` joins the best points, and a `scatter` has no line. */
  readonly role?: 'limit' | 'frontier' | 'scatter';
}

export interface Chart {
  readonly title: string;
  readonly caption?: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Points that are ringed, with their notes written beside them. */
  readonly marks?: readonly Point[];
}

/** The figures of a result that a chart can show. */
export const MEASURES = {
  hitRatio: { label: 'Hits (% of requests)', unit: 'ratio' },
  staleRatio: { label: 'Stale reads (% of requests)', unit: 'ratio' },
  waitRatio: { label: 'Waits (% of requests)', unit: 'ratio' },
  originLoad: { label: 'Origin load (bodies a second)', unit: 'number' },
  originSignals: { label: 'Signals a second', unit: 'number' },
  lookupHitRatio: { label: 'Hits (% of all lookups)', unit: 'ratio' },
  originPackets: { label: 'Origin load (packets a second)', unit: 'number' },
  originBytes: { label: 'Origin load (bytes a second)', unit: 'bytes' },
  extraPacketShare: { label: 'Extra load (% of packets)', unit: 'ratio' },
  extraByteShare: { label: 'Extra load (% of bytes)', unit: 'ratio' },
  violations: { label: 'Violations (reads)', unit: 'count' },
  meanLatency: { label: 'Mean latency', unit: 'seconds' },
} as const satisfies Record<string, Axis>;

export type Measure = keyof typeof MEASURES;

export function sizeAxis(unit: 'entries' | 'bytes'): Axis {
  return unit === 'bytes' ? { label: 'Cache size', unit } : { label: 'Cache size (entries)', unit: 'count' };
}

/** The axes of a chart with a point for each key. */
export const KEY_AXES = {
  x: { label: 'Key, by popularity rank', unit: 'count' },
  y: { label: "Hits (% of the key's requests)", unit: 'ratio' },
} as const satisfies Record<string, Axis>;

/** A ratio to three digits, which never reads as 0% or 100% unless it is. */
function formatRatio(ratio: number): string {
  if (ratio > 0 && ratio < 1e-5) return '<0.001%';
  return ratio > 0.9995 && ratio < 1 ? '>99.9%' : `${formatNumber(ratio * 100)}%`;
}

const FORMATS: Record<Unit, (value: number) => string> = {
  ratio: formatRatio,
  count: formatCount,
  number: formatNumber,
  seconds: formatDuration,
  bytes: formatBytes,
};

export function formatValue(value: number, unit: Unit): string {
  return Math.abs(value) >= 1e12 && unit !== 'bytes' ? value.toExponential(2) : FORMATS[unit](value);
}
