import { InputError } from '../base/errors.ts';
import { type Given, type Option, type OptionTable, parseFunction, parseOptions } from '../base/options.ts';
import { parseDuration, parseTtl, type Quantity } from '../base/quantities.ts';
import { type FreshnessSpec, neverStale, parseFreshness } from '../freshness/spec.ts';
import { BoundedMap, MISSING } from './storage/bounded-map.ts';
import { systemClock } from './storage/clock.ts';
import { checkedBytes, STORAGE_OPTIONS, type StorageOptions, storageConfig } from './storage/options.ts';

interface CacheHooks<Key, Value> {
  /** The bytes of a value, for a size in bytes. */
  readonly sizeOf?: (value: Value, key: Key) => number;
}

const HOOKS = { sizeOf: { parse: parseFunction } } satisfies Record<keyof CacheHooks<never, never>, Option>;

function parseTtlScheme(value: Quantity, name: string): FreshnessSpec {
  return { text: `ttl-miss:${value}`, scheme: 'ttl-miss', ttl: parseTtl(value, name) };
}

function parseSchemeWithoutOrigin(value: string, name: string): FreshnessSpec {
  const scheme = parseFreshness(value, name);
  if (!neverStale(scheme)) return scheme;
  throw new InputError(`${name}: ${scheme.text} needs an origin to load from; use createCache.`);
}

function parseOwnTtl(value: Quantity, name: string): number {
  return value === Number.POSITIVE_INFINITY ? value : parseDuration(value, name);
}

const OPTIONS = {
  /** How long a value stays valid once set: `'500ms'`, `'5m'`, or seconds. Short for `freshness: 'ttl-miss:T'`. */
  ttl: { parse: parseTtlScheme },
  /** `'none'` (the default), `'ttl-miss:T'`, `'ttl-request:T'` or `'ttl-periodic:T'`. */
  freshness: { parse: parseSchemeWithoutOrigin, default: 'none' },
} satisfies OptionTable;

const SET_OPTIONS = {
  /** This entry's own TTL, in place of the cache's. With `Infinity` it never expires. */
  ttl: { parse: parseOwnTtl },
} satisfies OptionTable;

export interface CacheOptions<Key, Value> extends CacheHooks<Key, Value>, StorageOptions, Given<typeof OPTIONS> {}
export interface SetOptions extends Given<typeof SET_OPTIONS> {}

/** `set` is a hot path, so its usual `{ ttl }` goes straight to that option's parser. */
function parseSetTtl(options: SetOptions): number | undefined {
  const isUsual =
    typeof options === 'object' && options !== null && Object.keys(options).every((name) => name === 'ttl');
  if (!isUsual) return parseOptions('set', SET_OPTIONS, options).ttl;
  const { ttl } = options;
  return ttl === undefined || ttl === null ? undefined : SET_OPTIONS.ttl.parse(ttl, 'ttl');
}

/**
 * A bounded, synchronous cache for one process. Keys compare as in a `Map`.
 *
 * @example
 * const pages = new Cache<string, Page>({ size: 1000, policy: 's3fifo', ttl: '5m' });
 * pages.set('/home', page);
 * pages.get('/home');
 */
export class Cache<Key = string, Value = unknown> {
  readonly #map: BoundedMap<Key, Value>;
  readonly #sizeOf: ((value: Value, key: Key) => number) | undefined;

  constructor(options: CacheOptions<Key, Value> = {}) {
    const parsed = parseOptions('Cache', { ...STORAGE_OPTIONS, ...OPTIONS, ...HOOKS }, options);
    if (parsed.ttl && parsed.given.freshness !== undefined) throw new InputError('Give ttl or freshness, not both.');
    this.#map = new BoundedMap(storageConfig(parsed, parsed.ttl ?? parsed.freshness), systemClock);
    this.#sizeOf = parsed.size.unit === 'bytes' ? (parsed as CacheHooks<Key, Value>).sizeOf : undefined;
  }

  /** The number of entries, counting expired ones that still have their place. */
  get size(): number {
    return this.#map.store.count;
  }

  /** The value, or `undefined` if there is none or it has expired. */
  get(key: Key): Value | undefined {
    const value = this.#map.request(key);
    return value === MISSING ? undefined : value;
  }

  /** Whether `get` would find a value. Asking does not count as a use. */
  has(key: Key): boolean {
    return this.#map.peek(key) !== MISSING;
  }

  /** Stores a value, unless it is larger than the cache or the policy refuses it. No older value stays. */
  set(key: Key, value: Value, options?: SetOptions): this {
    const weight = this.#sizeOf === undefined ? 1 : checkedBytes(this.#sizeOf(value, key));
    this.#map.put(key, value, weight, options === undefined ? undefined : this.#ownTtl(options));
    return this;
  }

  /** Returns whether there was a value to delete. */
  delete(key: Key): boolean {
    const found = this.has(key);
    this.#map.remove(key);
    return found;
  }

  clear(): void {
    this.#map.clear();
  }

  #ownTtl(options: SetOptions): number | undefined {
    const ttl = parseSetTtl(options);
    if (ttl === undefined || this.#map.freshness.clock !== 'requests') return ttl;
    throw new InputError("ttl: this cache's timers count requests, so an entry cannot have a TTL of its own.");
  }
}
