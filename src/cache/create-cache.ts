import { InputError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import type { RenewLearnedTop } from '../freshness/invalidation.ts';
import { neverStale } from '../freshness/spec.ts';
import { WithTimer } from '../freshness/with-timer.ts';
import { CLEAR } from './coherence/changes.ts';
import { BusUnavailableError, reasonOf } from './coherence/errors.ts';
import type { RenewTuner } from './coherence/renew-tuner.ts';
import { Replica } from './coherence/replica.ts';
import { Session } from './coherence/session.ts';
import { TableWatcher } from './coherence/table-watcher.ts';
import { Writer } from './coherence/writer.ts';
import { type CreateCacheOptions, type LiveCacheConfig, liveCacheConfig } from './create-cache-options.ts';
import { CacheClosedError, type CacheStats, type GetOptions, type LiveCache } from './live-cache.ts';
import { batchedLoad } from './loading/batched-load.ts';
import { type Caller, checkGetOptions, withSharedSignal } from './loading/caller.ts';
import { type Coherence, Loader } from './loading/loader.ts';
import { type BoundedMap, MISSING } from './storage/bounded-map.ts';
import { type Clock, keepAlive, realClock, systemClock } from './storage/clock.ts';
import { type CacheKey, isTexts, keyText } from './storage/keys.ts';
import { LocalCache } from './storage/local-cache.ts';
import { Recorder } from './telemetry/recorder.ts';
import { Telemetry } from './telemetry/telemetry.ts';

const listOf = <Item>(items: Item | readonly Item[]): Item[] => (Array.isArray(items) ? [...items] : [items as Item]);
const keyTexts = (keys: CacheKey | readonly CacheKey[]): string[] => [...new Set(listOf(keys).map(keyText))];

const NO_OPTIONS = {};

/** Puts the parts together, and checks what callers pass in. */
export class CacheInstance<Key extends CacheKey, Value> implements LiveCache<Key, Value> {
  readonly #config: LiveCacheConfig<Key, Value>;
  readonly #clock: Clock;
  readonly #telemetry: Telemetry;
  readonly #loader: Loader<Key, Value>;
  readonly #map: BoundedMap<string, Value>;
  readonly #replica: Replica<Key, Value>;
  readonly #session: Session;
  readonly #writer: Writer<Key, Value>;
  readonly #recorder: Recorder | undefined;
  #tuner: RenewTuner | undefined;
  /** Whether a copy found under a lease is a hit, with nothing more to do. */
  readonly #plainHits: boolean;
  readonly #writes = new Set<Promise<unknown>>();
  #closing: Promise<void> | undefined;
  #closed = false;

  private constructor(config: LiveCacheConfig<Key, Value>, clock: Clock, busClock: Clock) {
    const { record, sizeOf } = config;
    const telemetry = new Telemetry(config.name);
    const promises = neverStale(config.storage.scheme);
    const clockOrigin = performance.timeOrigin + performance.now() - clock.now();
    const epochSeconds = (): number => (clockOrigin + clock.now()) / 1000;
    this.#config = config;
    this.#clock = busClock;
    this.#telemetry = telemetry;
    this.#recorder = record && new Recorder(record, sizeOf !== undefined, epochSeconds, telemetry);
    const coherence: Coherence = {
      trusted: (key) => (promises ? this.#session.leased() : !this.#closed) && (watcher?.announces(key) ?? true),
      untrustedFor: () => (promises ? this.#session.unleasedFor() : 0),
      isBeingWritten: (key) => this.#replica.intents.covers(key),
    };
    this.#loader = new Loader(config, new LocalCache(config, clock), coherence, clock, telemetry);
    this.#map = this.#loader.local.map;
    this.#plainHits = !this.#map.freshness.revalidates && !record;
    this.#replica = new Replica(config, busClock, telemetry, this.#loader);
    const watcher: TableWatcher | undefined =
      config.watch &&
      new TableWatcher(config.name, config.watch, this.#replica, this.#recorder, (keys) => this.#tuner?.updates(keys));
    this.#session = new Session(config, busClock, this.#replica, telemetry, watcher);
    this.#writer = new Writer(config, this.#session, this.#replica, this.#recorder);
    this.#replica.onUpdate = ({ keys, from }) => {
      this.#tuner?.updates(keys);
      if (this.#recorder?.allUpdates && from !== this.#session.instance) this.#recorder.updates(keys);
    };
  }

  static async open<Key extends CacheKey, Value>(
    options: CreateCacheOptions<Key, Value>,
    clock: Clock,
    busClock: Clock = clock,
  ): Promise<LiveCache<Key, Value>> {
    const config = liveCacheConfig(options);
    const { scheme, policy, loadPolicy } = config.storage;
    if (loadPolicy) await loadPolicy();
    const tuning =
      scheme.scheme === 'renew-top' && scheme.renewed === 'auto' && (await import('./coherence/renew-tuner.ts'));
    const instance = new CacheInstance(config, clock, busClock);
    const { freshness, store } = instance.#map;
    const { top } = (freshness instanceof WithTimer ? freshness.invalidation : freshness) as RenewLearnedTop;
    if (tuning) instance.#tuner = new tuning.RenewTuner(top, store, policy, clock, instance.#telemetry);
    await instance.#session.start();
    return instance;
  }

  get(key: Key, options?: GetOptions<Key, Value>): Promise<Value> {
    try {
      if (options === undefined || options === null) return this.#get(key, NO_OPTIONS);
      checkGetOptions(options);
      options.signal?.throwIfAborted();
      return this.#get(key, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async getMany(keys: readonly Key[], options?: GetOptions<Key, Value>): Promise<Value[]> {
    if (!Array.isArray(keys)) throw new InputError('getMany takes an array of keys.');
    // A bad key must be found before any load starts, since nobody would wait for that load.
    keys.forEach(keyText);
    if (options) checkGetOptions(options);
    const { loadMany } = this.#config;
    const start = (signal?: AbortSignal): Promise<Value>[] => {
      const caller = { signal, load: options?.load, batch: loadMany && batchedLoad(loadMany) };
      return keys.map(async (key) => this.#get(key, caller));
    };
    return Promise.all(options?.signal && keys.length > 0 ? withSharedSignal(options.signal, start) : start());
  }

  write<Result>(keys: Key | readonly Key[], commit: () => Result | PromiseLike<Result>): Promise<Result> {
    return this.#track(() => {
      if (typeof commit === 'function') return this.#writer.write(keyTexts(keys), commit);
      throw new InputError('write takes a function that changes the origin, as in write(key, () => db.save(value)).');
    });
  }

  beginWrite(keys: Key | readonly Key[]): Promise<() => Promise<void>> {
    return new Promise((begun, reject) => {
      const commit = (): Promise<void> =>
        new Promise((committed) =>
          begun(() => {
            committed();
            return written;
          }),
        );
      const written: Promise<void> = this.write(keys, commit);
      written.catch(reject);
    });
  }

  invalidate(keys: Key | readonly Key[]): Promise<void> {
    return this.#track(() => this.#writer.invalidate(keyTexts(keys)));
  }

  invalidateTag(given: string | readonly string[]): Promise<void> {
    return this.#track(() => {
      const tags = listOf(given);
      if (!isTexts(tags)) throw new InputError('invalidateTag takes a string, or an array of strings.');
      return this.#writer.invalidateTags(tags);
    });
  }

  clear(): Promise<void> {
    return this.#track(() => this.#writer.announce([CLEAR]));
  }

  sync(): Promise<void> {
    return this.#track(() =>
      this.#session.caughtUp().catch((cause) => {
        throw new BusUnavailableError(`The cache could not catch up. The bus failed: ${reasonOf(cause)}.`, { cause });
      }),
    );
  }

  stats(): CacheStats {
    const { counts } = this.#telemetry;
    const { store, evictions } = this.#map;
    const requests = counts.hits + counts.misses;
    return {
      requests,
      hitRatio: counts.hits / Math.max(1, requests),
      ...counts,
      entries: store.count,
      ...(store.weighted && { bytes: store.used }),
      evictions,
      leased: this.#session.leased(),
      ...(this.#tuner && { renewed: this.#tuner.renewed }),
    };
  }

  close(): Promise<void> {
    return (this.#closing ??= keepAlive(this.#clock, this.#shutDown()));
  }

  #get(key: Key, caller: Caller<Key, Value>): Promise<Value> {
    if (this.#closed) throw this.#closedError();
    const text = keyText(key);
    this.#tuner?.request(text);
    const copy = this.#map.request(text);
    const punctual = this.#session.punctual();
    if (copy !== MISSING && punctual && this.#plainHits) {
      this.#telemetry.answered(key, true);
      return Promise.resolve(copy);
    }
    const value = this.#record(text, key, this.#loader.read(text, key, copy, caller));
    // A loop of awaited gets never returns to the event loop, and would starve the lease's renewal.
    return punctual ? value : value.finally(this.#clock.nextTurn);
  }

  #record(text: string, key: Key, answer: Promise<Value>): Promise<Value> {
    const recorder = this.#recorder;
    if (!recorder?.sized) {
      recorder?.request(text);
      return answer;
    }
    let bytes: number | undefined;
    return answer
      .then((value) => {
        bytes = this.#loader.local.bytesOf(key, value);
        return value;
      })
      .finally(() => recorder.request(text, bytes));
  }

  async #track<Result>(start: () => Promise<Result>): Promise<Result> {
    if (this.#closing) throw this.#closedError();
    const write = start();
    this.#writes.add(write);
    try {
      return await write;
    } finally {
      this.#writes.delete(write);
    }
  }

  async #shutDown(): Promise<void> {
    if (this.#writes.size > 0) {
      // A commit that hangs, or that itself waits for `close`, must not hang it too.
      const { lease, busTimeout } = this.#config;
      await new Promise<void>((resolve) => {
        Promise.allSettled(this.#writes)
          .then(this.#clock.after(lease + busTimeout, resolve))
          .then(resolve);
      });
    }
    this.#closed = true;
    this.#tuner?.stop();
    this.#replica.empty();
    this.#loader.stale?.clear();
    await this.#session.stop();
    this.#recorder?.flush();
  }

  #closedError(): Error {
    return new CacheClosedError(`The cache ${quote(this.#config.name)} is closed.`);
  }
}

/**
 * A cache in front of an origin, kept in step with its other instances. It resolves after one attempt to reach the
 * bus. If that fails, gets go to `load` until the bus comes up.
 *
 * @example
 * const users = await createCache({ name: 'users', size: 10_000, load: (id: string) => db.user(id) });
 * await users.get('7');
 * await users.write('7', () => db.save(user)); // Now no instance can return the older value.
 */
export function createCache<Key extends CacheKey = string, Value = unknown>(
  options: CreateCacheOptions<Key, Value>,
): Promise<LiveCache<Key, Value>> {
  return CacheInstance.open(options, systemClock, realClock);
}
