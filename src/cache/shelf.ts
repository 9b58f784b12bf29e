import { parseDuration } from '../base/quantities.ts';
import type { Clock } from './clock.ts';
import { Copies } from './copies.ts';
import { checkedBytes } from './layout.ts';
import type { CacheKey, CreateCacheOptions, Settings } from './settings.ts';
import { checkedTags, TagIndex } from './tag-index.ts';

const NOT_FOUND_BYTES = 64;

export const isFound = <Value>(value: Value): value is NonNullable<Value> => value !== undefined && value !== null;

/** An instance's copies, with what the user's functions say of each: its size, its TTL and its tags. */
export class Shelf<Key extends CacheKey, Value> {
  readonly copies: Copies<string, Value>;
  readonly tags: TagIndex | undefined;
  /** Held keys that were not given as text, since a renewal must load them as they were given. */
  private readonly originals = new Map<string, Key>();
  private readonly options: CreateCacheOptions<Key, Value>;

  constructor({ layout, options }: Settings<Key, Value>, clock: Clock) {
    this.options = options;
    this.copies = new Copies(layout, clock);
    this.tags = options.tags && new TagIndex();
    this.copies.onDrop = (text) => {
      this.tags?.delete(text);
      this.originals.delete(text);
    };
  }

  keyOf(text: string): Key {
    return this.originals.get(text) ?? (text as Key);
  }

  /** Undefined without `sizeOf`. */
  bytesOf(key: Key, value: Value): number | undefined {
    const { sizeOf } = this.options;
    return sizeOf && (isFound(value) ? checkedBytes(sizeOf(value, key)) : NOT_FOUND_BYTES);
  }

  /** Throws what the user's functions throw, having stored nothing. */
  store(text: string, key: Key, value: Value, fetched?: number): void {
    const { copies, options } = this;
    copies.outdate(text);
    if (options.cacheNotFound === false && !isFound(value)) {
      copies.remove(text);
      return;
    }
    const weight = copies.store.weighted ? (this.bytesOf(key, value) as number) : 1;
    const tags = options.tags && isFound(value) ? checkedTags(options.tags(value, key)) : undefined;
    const ttl = options.ttlOf?.(value, key);
    if (!copies.put(text, value, weight, ttl === undefined ? ttl : parseDuration(ttl, 'ttlOf'), fetched)) return;
    this.tags?.set(text, tags);
    if (key !== text) this.originals.set(text, key);
  }
}
