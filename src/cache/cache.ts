import { InputError } from '../base/errors.ts';
import { parseDuration, parseTtl, type Quantity } from '../base/quantities.ts';
import { neverStale } from '../freshness/spec.ts';
import { systemClock } from './clock.ts';
import { Copies, MISSING } from './copies.ts';
import { checkedBytes, checkOptions, type LayoutOptions, type OptionTypes, parseLayout } from './layout.ts';

export interface CacheOptions<Key, Value> extends LayoutOptions {
  /** How long a value stays valid once set: `'500ms'`, `'5m'`, or seconds. Short for `freshness: 'ttl-miss:T'`. */
  readonly ttl?: Quantity;
  /** `'none'` (the default), `'ttl-miss:T'`, `'ttl-request:T'` or `'ttl-periodic:T'`. */
  readonly freshness?: string;
  /** The bytes of a value, for a size in bytes. */
  readonly sizeOf?: (value: Value, key: Key) => number;
}

const OPTIONS: OptionTypes = {
  size: 'parsed',
  policy: 'parsed',
  ttl: 'parsed',
  freshness: 'parsed',
  sizeOf: 'function',
};

/**
 * A bounded, synchronous cache for one process. Keys compare as in a `Map`.
 *
 * @example
 * const pages = new Cache<string, Page>({ size: 1000, policy: 's3fifo', ttl: '5m' });
 * pages.set('/home', page);
 * pages.get('/home');
 */
export class Cache<Key = string, Value = unknown> {
  readonly #copies: Copies<Key, Value>;
  readonly #sizeOf: ((value: Value, key: Key) => number) | undefined;

  constructor(options: CacheOptions<Key, Value> = {}) {
    checkOptions(options, OPTIONS, 'Cache');
    const { ttl, freshness } = options;
    if (ttl !== undefined && freshness !== undefined) throw new InputError('Give ttl or freshness, not both.');
    if (ttl !== undefined) parseTtl(ttl, 'ttl');
    const layout = parseLayout(options, ttl === undefined ? (freshness ?? 'none') : `ttl-miss:${ttl}`);
    if (neverStale(layout.scheme)) {
      throw new InputError(`freshness: ${layout.scheme.text} needs an origin to load from; use createCache.`);
    }
    this.#copies = new Copies(layout, systemClock);
    this.#sizeOf = layout.size.unit === 'bytes' ? options.sizeOf : undefined;
  }

  /** The number of entries, counting expired ones that still have their place. */
  get size(): number {
    return this.#copies.store.count;
  }

  /** The value, or `undefined` if there is none or it has expired. */
  get(key: Key): Value | undefined {
    const value = this.#copies.request(key);
    return value === MISSING ? undefined : value;
  }

  /** Whether `get` would find a value. Asking does not count as a use. */
  has(key: Key): boolean {
    return this.#copies.peek(key) !== MISSING;
  }

  /** Stores a value, unless it is larger than the cache or the policy refuses it. No older value stays. */
  set(key: Key, value: Value, options?: { readonly ttl?: Quantity }): this {
    const weight = this.#sizeOf === undefined ? 1 : checkedBytes(this.#sizeOf(value, key));
    this.#copies.put(key, value, weight, options === undefined ? undefined : this.#ownTtl(options));
    return this;
  }

  /** Returns whether there was a value to delete. */
  delete(key: Key): boolean {
    const found = this.has(key);
    this.#copies.remove(key);
    return found;
  }

  clear(): void {
    this.#copies.clear();
  }

  #ownTtl(options: { readonly ttl?: Quantity }): number | undefined {
    checkOptions(options, { ttl: 'parsed' }, 'set');
    if (options.ttl === undefined) return undefined;
    if (this.#copies.freshness.clock === 'requests') {
      throw new InputError("ttl: this cache's timers count requests, so an entry cannot have a TTL of its own.");
    }
    return options.ttl === Number.POSITIVE_INFINITY ? options.ttl : parseDuration(options.ttl, 'ttl');
  }
}
