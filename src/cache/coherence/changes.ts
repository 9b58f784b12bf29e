// The entries of the log.
import { isTexts } from '../storage/keys.ts';
import { type Append, parseJson } from './bus.ts';

/** A write is about to commit, so its keys cannot be cached. */
export interface Opening {
  readonly op: 'open';
  readonly intent: string;
  readonly keys: readonly string[];
  readonly hold: number;
}

/** These keys have changed at the origin. */
export interface Update {
  readonly op: 'update';
  readonly keys: readonly string[];
  /** The instance that says so. */
  readonly from: string;
  /** The intent that this closes. */
  readonly intent?: string;
  /** The new value of the one key, packed. */
  readonly value?: string;
}

export type Change =
  | Opening
  | Update
  /** The intent ends with no word of its commit. */
  | { readonly op: 'expire'; readonly intent: string }
  | { readonly op: 'tags'; readonly tags: readonly string[] }
  | { readonly op: 'clear' };

export const CLEAR: Change = { op: 'clear' };

/** `hold` is that of the intent which the change closes. */
export function toAppend(change: Change, hold?: number): Append {
  const body = JSON.stringify(change);
  if (change.op === 'open') return { body, opens: change.intent, hold: change.hold };
  return 'intent' in change ? { body, closes: change.intent, hold } : { body };
}

export function parseChange(body: string): Change | undefined {
  const change = Object(parseJson(body)) as Change;
  return isWellFormed(change) ? change : undefined;
}

function isWellFormed(change: Change): boolean {
  switch (change.op) {
    case 'open':
      return typeof change.intent === 'string' && isTexts(change.keys) && Number.isFinite(change.hold);
    case 'update':
      return isTexts(change.keys) && isTexts([change.from, change.intent ?? '', change.value ?? '']);
    case 'expire':
      return typeof change.intent === 'string';
    case 'tags':
      return isTexts(change.tags);
    default:
      return change.op === 'clear';
  }
}
