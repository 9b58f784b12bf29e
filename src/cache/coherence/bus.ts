// What a bus carries. Each cache name has one coordinator, which keeps the log, the leases and the open intents.
// An instance has one request to make of it, and hears notices from it. docs/promise.md specifies both.
import { isTexts } from '../storage/keys.ts';
import type { Watch } from './watch.ts';

export const PROTOCOL_VERSION = 1;
/** Entries that a coordinator keeps. An instance that falls further behind starts again, empty. */
export const LOG_LENGTH = 10_000;
/** The same limit in bytes. A coordinator may drop the older half at once. */
export const LOG_BYTES = 8_000_000;

/** An entry for the log. A coordinator marks the body, and never reads it. */
export interface Append {
  readonly body: string;
  /** The id of the intent that this entry opens, or closes. */
  readonly opens?: string;
  readonly closes?: string;
  /** With either: how long the intent may stay open once its commit can start. */
  readonly hold?: number;
}

/** Acknowledges, renews the lease, appends and catches up, all in one atomic step. Times are in milliseconds. */
export interface SyncRequest {
  readonly version: number;
  readonly instance: string;
  /** The coordinator's life that `position` belongs to. Empty at first. */
  readonly epoch: string;
  /** The instance has applied the log up to here. */
  readonly position: number;
  /** The mark of the entry at `position`. If the log has another there, it was rolled back. Absent from 0.1.0. */
  readonly mark?: string;
  /** 0 gives the lease up. */
  readonly lease: number;
  /** The longest lease that the instance has heard of, which a coordinator that lost its state must wait out. */
  readonly longest: number;
  readonly appends: readonly Append[];
}

/** The end of the log. Notices only save time: they may be lost, repeated or reordered. */
export interface Notice {
  readonly version: number;
  readonly epoch: string;
  /** The position of the last entry in the log, and so of the last of `entries`. */
  readonly position: number;
  /** The mark of that entry. Absent from 0.1.0. */
  readonly mark?: string;
  readonly entries: readonly string[];
  /** No instance can serve a hit without having applied the log up to here. */
  readonly confirmed: number;
}

/** Grants the lease, which counts once `entries` are applied. */
export interface SyncReply extends Notice {
  /** Present if the log cannot bring the instance up to date: the entries that opened the intents now open. */
  readonly intents?: readonly string[];
  /** How far the coordinator takes this instance to have applied the log. */
  readonly acknowledged: number;
  /** Every lease granted so far ends within this time. */
  readonly wait: number;
  readonly longest: number;
  /** Foreign entries that the coordinator found in its log and threw away. */
  readonly dropped: number;
  /** From a link that fences: how long before the request this coordinator was last known to be the only one. */
  readonly age?: number;
  /**
   * From a link with a new connection, which cannot tell whether the coordinator has been rolled back. It has asked
   * with no epoch, so that the instance starts again, and leases that the coordinator has forgotten may be running.
   */
  readonly doubtful?: boolean;
}

/** One instance's connection. What arrives on it is checked by the instance. */
export interface Link {
  /** Whether nothing is ever lost or late, so that a lease need never end. */
  readonly reliable?: boolean;
  /** What to look at when no answer comes. */
  readonly advice?: string;
  /** Loads what the link needs, which may take longer than a request is allowed. */
  prepare?(): Promise<void>;
  /** Connects if need be. Rejects with an `InputError` where trying again cannot help. */
  sync(request: SyncRequest): Promise<unknown>;
  /** Gives up on a request that has had no answer, and on the connection that it went by. */
  abandon?(): void;
  close(): void;
}

/** The text of a watch's columns. */
export interface Spelling {
  /** As the origin announces it. */
  readonly printed: RegExp;
  /** As the origin would also take it in a query, such as `007` for `7`. */
  readonly accepted: RegExp;
}

/**
 * Takes the changes that the origin announces. Before a link answers a request, it passes on every change that was
 * committed before the request was made. So a lease, which is timed from then, also bounds how late a change can be.
 */
export interface Watcher {
  readonly watches: readonly Watch[];
  /** Whether this instance records a trace. */
  readonly records: boolean;
  /** Each text is listed once for each transaction. Of the instances that record, one is `chosen` to record these. */
  changed(watch: Watch, texts: readonly string[], chosen: boolean): void;
  /** Any row may have changed. */
  cleared(): void;
  /** Gives the spelling of each watch's texts. */
  spells(spellings: readonly Spelling[]): void;
}

/** Carries messages between the instances of a cache. Use `memoryBus`, `clusterBus`, `redisBus` or `postgresBus`. */
export interface Bus {
  /** Whether it serves a cache's `watch` option. */
  readonly watches?: boolean;
  /** For the cache's own use. */
  link(name: string, onNotice: (notice: unknown) => void, watcher?: Watcher): Link;
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isSpan = (value: unknown): boolean => typeof value === 'number' && value >= 0;

export function isNotice(message: unknown): message is Notice {
  const { version, epoch, position, entries, confirmed, mark = '' } = Object(message) as Notice;
  const typed = isTexts([epoch, mark]) && isCount(position) && isCount(confirmed) && isTexts(entries);
  return version === PROTOCOL_VERSION && typed && confirmed <= position && entries.length <= position;
}

export function isReply(message: unknown): message is SyncReply {
  const { intents = [], acknowledged, wait, longest, dropped, age = 0 } = Object(message) as SyncReply;
  return (
    isNotice(message) &&
    isTexts(intents) &&
    [wait, longest, age].every(isSpan) &&
    [acknowledged, dropped].every(isCount)
  );
}

function isAppend(append: unknown): boolean {
  const { body, opens = '', closes = '', hold = 0 } = Object(append) as Append;
  return isTexts([body, opens, closes]) && isSpan(hold);
}

export function isRequest(message: unknown): message is SyncRequest {
  const { version, instance, epoch, position, lease, longest, appends, mark = '' } = Object(message) as SyncRequest;
  const typed = isTexts([instance, epoch, mark]) && isCount(position) && isCount(lease) && isCount(longest);
  return version === PROTOCOL_VERSION && typed && Array.isArray(appends) && appends.every(isAppend);
}

/** The value that some text spells, or undefined. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
