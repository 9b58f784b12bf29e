import type { Workload } from '../workload/workload.ts';
import type { Compression } from './bytes/compression.ts';
import type { REASONS } from './evidence.ts';
import type { Role } from './fields/role.ts';
import type { Format } from './formats/formats.ts';

export interface SkippedLine {
  /** From 1. */
  readonly line: number;
  readonly reason: string;
  /** The line's start. */
  readonly text: string;
}

/** How one file was read. */
export interface FileReading {
  readonly file: string;
  readonly format: Format;
  /** What its lines were inside, such as `Docker` or `syslog`, the outermost first. */
  readonly wrappers?: readonly string[];
  readonly compression: Compression | null;
  /** The name of the column that was taken for each role, or its number from 1 where it has no name. */
  readonly columns: Readonly<Partial<Record<Role, string>>>;
  /** How its times are written, in words. */
  readonly timeFormat: string | null;
  /** Lines or binary records, without headers, comments and empty rows. */
  readonly records: number;
  /** Records that are neither a read nor a write, such as a 500 or a PING. */
  readonly ignored: number;
  /** Records that could not be read. */
  readonly skipped: number;
  readonly firstSkipped: readonly SkippedLine[];
  readonly newestFirst: boolean;
  /** Records whose time is out of order with the one before. */
  readonly disordered: number;
}

/** The requests that no shared cache may answer, for one reason. */
export interface Unshareable {
  readonly reason: (typeof REASONS)[number]['reason'];
  readonly description: string;
  readonly requests: number;
  /** The URLs to which the reason applies, and the most requested of them. */
  readonly keys: number;
  readonly examples: readonly { readonly key: string; readonly requests: number }[];
}

/** A monitor or a crawler that makes a notable share of the requests. */
export interface Automated {
  readonly kind: 'monitor' | 'crawler';
  /** The name in its user agent, or else its address. */
  readonly name: string;
  readonly requests: number;
  /** One of the URLs that it asks for. */
  readonly example: string;
}

export interface Reading {
  readonly files: readonly FileReading[];
  /** Writes that were taken to fill the cache, and left out. */
  readonly fills: number;
  /** The updates that were seen as a change in a URL's size, ETag or Last-Modified date. */
  readonly changes: number;
  /** Reads and writes that `--key-prefix` left out. */
  readonly filtered: number;
  /** The time of the first event in ISO 8601, or null unless the trace's times are dates. */
  readonly start: string | null;
  /** Whether keys are URLs, or those of a key-value store. */
  readonly keyKind: 'url' | 'key';
  /** The commonest reason first. */
  readonly unshareable: readonly Unshareable[];
  /** Up to five, the busiest first. */
  readonly automated: readonly Automated[];
  /** The keys that a captured server held before the capture began. */
  readonly heldAtStart: number;
}

/** Of a trace whose records are all plain reads. */
export const PLAIN_READING: Omit<Reading, 'files' | 'start'> = {
  fills: 0,
  changes: 0,
  filtered: 0,
  keyKind: 'key',
  unshareable: [],
  automated: [],
  heldAtStart: 0,
};

/** Numbers between these are taken as seconds since 1970: from 1989 to 2103. */
export const EPOCH_FROM = 6e8;
export const EPOCH_TO = 4.2e9;

export function startDate(seconds: number): string | null {
  return seconds >= EPOCH_FROM && seconds <= EPOCH_TO ? new Date(Math.round(seconds * 1000)).toISOString() : null;
}

export interface Trace extends Workload {
  /** Complete once every batch has been read. */
  reading(): Reading;
  /** The bits of `evidence.ts` that any of the key's lines show. Complete once every batch has been read. */
  evidenceOf(key: number): number;
  /** For a web log: the URLs that were answered with 401 or 403, and how often. Those lines are not requests. */
  refusals?(): ReadonlyMap<string, number>;
}
