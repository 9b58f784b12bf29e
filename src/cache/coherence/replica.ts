import { REMOVE, RENEW } from '../../freshness/freshness.ts';
import type { Loader } from '../loading/loader.ts';
import { MISSING, RENEWAL, type StorageConfig } from '../storage/bounded-map.ts';
import type { Clock } from '../storage/clock.ts';
import { hashKey } from '../storage/key-hash.ts';
import type { CacheKey } from '../storage/keys.ts';
import type { Telemetry } from '../telemetry/telemetry.ts';
import type { Append } from './bus.ts';
import { type Change, CLEAR, type Opening, parseChange, toAppend, type Update } from './changes.ts';
import type { Follower } from './log-cursor.ts';
import { PushedValues, type VersionHook } from './pushed-values.ts';
import type { Watch } from './watch.ts';
import { WriteIntents } from './write-intents.ts';

export interface ReplicaConfig<Value> extends VersionHook<Value> {
  readonly storage: StorageConfig;
  /** In milliseconds. */
  readonly lease: number;
  readonly watch?: readonly Watch[];
}

/** What each entry of the log does to an instance's copies and loads. */
export class Replica<Key extends CacheKey, Value> implements Follower {
  readonly intents: WriteIntents = new WriteIntents();
  readonly pushes: PushedValues<Value> | undefined;
  /** Hears of each update before it is applied. */
  onUpdate: ((update: Update) => void) | undefined;
  private readonly loader: Loader<Key, Value>;
  private readonly lease: number;
  private readonly clock: Clock;
  private readonly telemetry: Telemetry;

  constructor(config: ReplicaConfig<Value>, clock: Clock, telemetry: Telemetry, loader: Loader<Key, Value>) {
    // The origin's changes have no place in the log's order, so a pushed value could replace a newer one.
    const version = config.watch ? undefined : config.version;
    this.pushes = version && config.storage.scheme.scheme.startsWith('renew') ? new PushedValues(version) : undefined;
    this.loader = loader;
    this.lease = config.lease;
    this.clock = clock;
    this.telemetry = telemetry;
  }

  get awaitsIntents(): boolean {
    return this.intents.any;
  }

  apply(body: string): void {
    const change = parseChange(body);
    if (!change) this.telemetry.dropped(1);
    if (change?.op === 'update') this.onUpdate?.(change);
    // An entry that cannot be read may have named any key.
    this.change(change ?? CLEAR);
  }

  restart(open: readonly string[], lost: boolean): Append[] {
    const known = this.intents.drain(this.clock.now(), this.lease);
    this.empty();
    for (const body of open) this.apply(body);
    return lost ? known.map((opening) => toAppend(opening)) : [];
  }

  leaseBroke(): void {
    this.loader.singleflight.void();
  }

  change(change: Change): void {
    const { intents } = this;
    if (change.op === 'open') this.open(change);
    else if (change.op === 'expire') this.update(intents.close(change.intent) ?? []);
    else if (change.op === 'update') {
      // A value whose intent had lapsed may be older than one that was loaded since.
      const timely = change.intent !== undefined && intents.close(change.intent) !== undefined;
      this.update(change.keys, timely ? change.value : undefined);
    } else if (change.op === 'tags') this.removeTagged(change.tags);
    else {
      this.empty();
      this.telemetry.invalidated({});
    }
  }

  empty(): void {
    this.loader.singleflight.void();
    this.pushes?.clear();
    this.loader.local.map.clear();
  }

  private open(opening: Opening): void {
    const { intents } = this;
    const { singleflight, local } = this.loader;
    for (const key of opening.keys) {
      if (!intents.covers(key)) this.pushes?.begin(key, local.map.peek(key));
      singleflight.void(key);
      local.map.outdate(key);
    }
    intents.open(opening, this.clock.now());
  }

  private update(keys: readonly string[], packed?: string): void {
    const { intents } = this;
    const { singleflight, local } = this.loader;
    const { map } = local;
    const renewed: string[] = [];
    for (const key of keys) {
      singleflight.void(key);
      map.outdate(key);
      this.pushes?.offer(key, packed);
      const action = map.freshness.onUpdate(hashKey(key));
      if (action === REMOVE) map.remove(key);
      if (intents.covers(key)) continue;
      if (action === RENEW) renewed.push(key);
      else this.pushes?.finish(key);
    }
    for (const key of renewed) this.renew(key);
    this.telemetry.invalidated({ keys });
  }

  private renew(key: string): void {
    const { local } = this.loader;
    const value = this.pushes ? this.pushes.finish(key) : MISSING;
    if (!local.map.holds(key)) return;
    if (value === MISSING) {
      this.loader.reload(key);
      return;
    }
    try {
      local.store(key, local.keyOf(key), value, RENEWAL, local.loadedByCaller.has(key));
      this.telemetry.counts.pushes++;
    } catch (error) {
      this.telemetry.error('push', error, key);
    }
  }

  /** A load's value is checked for the tags when it comes. A push under way is given up, which costs one reload. */
  private removeTagged(tags: readonly string[]): void {
    const { singleflight, local } = this.loader;
    if (local.tags) {
      singleflight.voidTagged(tags);
      this.pushes?.clear();
      for (const key of local.tags.keysWith(tags)) local.map.remove(key);
    } else this.empty();
    this.telemetry.invalidated({ tags });
  }
}
