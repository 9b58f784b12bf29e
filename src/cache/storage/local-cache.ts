import { parseDuration, type Quantity } from '../../base/quantities.ts';
import { BoundedMap, type StorageConfig } from './bounded-map.ts';
import type { Clock } from './clock.ts';
import type { CacheKey } from './keys.ts';
import { checkedBytes } from './options.ts';
import { checkedTags, TagIndex } from './tag-index.ts';

const NOT_FOUND_BYTES = 64;

export const isFound = <Value>(value: Value): value is NonNullable<Value> => value !== undefined && value !== null;

export interface ValueHooks<Key, Value> {
  /** The bytes of a value, for a size in bytes. */
  readonly sizeOf?: (value: NonNullable<Value>, key: Key) => number;
  /** The tags by which `invalidateTag` finds a value. */
  readonly tags?: (value: NonNullable<Value>, key: Key) => readonly string[];
  /** A value's own TTL, under a scheme with timers. `undefined` leaves the scheme's. */
  readonly ttlOf?: (value: Value, key: Key) => Quantity | undefined;
}

export interface LocalCacheConfig<Key, Value> extends ValueHooks<Key, Value> {
  readonly storage: StorageConfig;
  readonly cacheNotFound: boolean;
}

/** An instance's copies, with what the user's functions say of each: its size, its TTL and its tags. */
export class LocalCache<Key extends CacheKey, Value> {
  readonly map: BoundedMap<string, Value>;
  readonly tags: TagIndex | undefined;
  readonly storage: StorageConfig;
  /** Held keys whose value came from a `get`'s own loader. */
  readonly loadedByCaller: Set<string> = new Set();
  /** Held keys that were not given as text, since a renewal must load them as they were given. */
  private readonly originals = new Map<string, Key>();
  private readonly config: LocalCacheConfig<Key, Value>;

  constructor(config: LocalCacheConfig<Key, Value>, clock: Clock) {
    this.config = config;
    this.storage = config.storage;
    this.map = new BoundedMap(config.storage, clock);
    this.tags = config.tags && new TagIndex();
    this.map.onDrop = (text) => {
      this.tags?.delete(text);
      this.originals.delete(text);
      this.loadedByCaller.delete(text);
    };
  }

  keyOf(text: string): Key {
    return this.originals.get(text) ?? (text as Key);
  }

  /** Undefined without `sizeOf`. */
  bytesOf(key: Key, value: Value): number | undefined {
    const { sizeOf } = this.config;
    return sizeOf && (isFound(value) ? checkedBytes(sizeOf(value, key)) : NOT_FOUND_BYTES);
  }

  weightOf(key: Key, value: Value): number {
    return this.map.store.weighted ? (this.bytesOf(key, value) as number) : 1;
  }

  /** "Not found" goes with any tag. */
  hasAnyTag(key: Key, value: Value, among: ReadonlySet<string> | undefined): boolean {
    const { tags } = this.config;
    if (among === undefined) return false;
    return !tags || !isFound(value) || checkedTags(tags(value, key)).some((tag) => among.has(tag));
  }

  /** Throws what the user's functions throw, having stored nothing. */
  store(text: string, key: Key, value: Value, fetched: number, byCaller = false): void {
    const { map, config } = this;
    map.outdate(text);
    if (!config.cacheNotFound && !isFound(value)) {
      map.remove(text);
      return;
    }
    const weight = this.weightOf(key, value);
    const tags = config.tags && isFound(value) ? checkedTags(config.tags(value, key)) : undefined;
    const ttl = config.ttlOf?.(value, key);
    if (!map.put(text, value, weight, ttl === undefined ? ttl : parseDuration(ttl, 'ttlOf'), fetched)) return;
    this.tags?.set(text, tags);
    this.loadedByCaller[byCaller ? 'add' : 'delete'](text);
    if (key !== text) this.originals.set(text, key);
  }
}
