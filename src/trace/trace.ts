import type { Workload } from '../workload/workload.ts';
import type { Compression } from './bytes/compression.ts';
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

export interface Reading {
  readonly files: readonly FileReading[];
  /** Writes that were taken to fill the cache, and left out. */
  readonly fills: number;
  /** The updates that were seen as a change in a URL's size or ETag. */
  readonly changes: number;
  /** Reads and writes that `--key-prefix` left out. */
  readonly filtered: number;
  /** The time of the first event in ISO 8601, or null unless the trace's times are dates. */
  readonly start: string | null;
}

/** Numbers between these are taken as seconds since 1970: from 1989 to 2103. */
export const EPOCH_FROM = 6e8;
export const EPOCH_TO = 4.2e9;

export function startDate(seconds: number): string | null {
  return seconds >= EPOCH_FROM && seconds <= EPOCH_TO ? new Date(Math.round(seconds * 1000)).toISOString() : null;
}

export interface Trace extends Workload {
  /** Complete once every batch has been read. */
  reading(): Reading;
}
