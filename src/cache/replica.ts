import { REMOVE, RENEW } from '../freshness/freshness.ts';
import type { Append } from './bus.ts';
import { type Change, CLEAR, type Opening, parseChange, toAppend, type Update } from './changes.ts';
import type { Clock } from './clock.ts';
import { MISSING } from './copies.ts';
import { hashKey } from './key-hash.ts';
import type { Monitor } from './monitor.ts';
import { Pushes } from './pushes.ts';
import type { Reader } from './reader.ts';
import type { Follower } from './session.ts';
import type { CacheKey, Settings } from './settings.ts';

/** What each entry of the log does to an instance's copies and loads. */
export class Replica<Key extends CacheKey, Value> implements Follower {
  readonly pushes: Pushes<Value> | undefined;
  /** Hears of each update before it is applied. */
  onUpdate: ((update: Update) => void) | undefined;
  private readonly reader: Reader<Key, Value>;
  private readonly lease: number;
  private readonly clock: Clock;
  private readonly monitor: Monitor;

  constructor(settings: Settings<Key, Value>, clock: Clock, monitor: Monitor, reader: Reader<Key, Value>) {
    const { version } = settings.options;
    this.pushes = version && settings.layout.scheme.scheme.startsWith('renew') ? new Pushes(version) : undefined;
    this.reader = reader;
    this.lease = settings.lease;
    this.clock = clock;
    this.monitor = monitor;
  }

  get awaitsIntents(): boolean {
    return this.reader.intents.any;
  }

  apply(body: string): void {
    const change = parseChange(body);
    if (!change) this.monitor.dropped(1);
    if (change?.op === 'update') this.onUpdate?.(change);
    // An entry that cannot be read may have named any key.
    this.change(change ?? CLEAR);
  }

  restart(open: readonly string[], newHub: boolean): Append[] {
    const known = this.reader.intents.drain(this.clock.now(), this.lease);
    this.empty();
    for (const body of open) this.apply(body);
    return newHub ? known.map((opening) => toAppend(opening)) : [];
  }

  leaseBroke(): void {
    this.reader.flights.void();
  }

  change(change: Change): void {
    const { intents } = this.reader;
    if (change.op === 'open') this.open(change);
    else if (change.op === 'expire') this.update(intents.close(change.intent) ?? []);
    else if (change.op === 'update') {
      // A value whose intent had lapsed may be older than one that was loaded since.
      const timely = change.intent !== undefined && intents.close(change.intent) !== undefined;
      this.update(change.keys, timely ? change.value : undefined);
    } else if (change.op === 'tags') this.removeTagged(change.tags);
    else {
      this.empty();
      this.monitor.invalidated({});
    }
  }

  empty(): void {
    this.reader.flights.void();
    this.pushes?.clear();
    this.reader.shelf.copies.clear();
  }

  private open(opening: Opening): void {
    const { intents, flights, shelf } = this.reader;
    for (const key of opening.keys) {
      if (!intents.covers(key)) this.pushes?.begin(key, shelf.copies.peek(key));
      flights.void(key);
      shelf.copies.outdate(key);
    }
    intents.open(opening, this.clock.now());
  }

  private update(keys: readonly string[], packed?: string): void {
    const { intents, flights, shelf } = this.reader;
    const { copies } = shelf;
    const renewed: string[] = [];
    for (const key of keys) {
      flights.void(key);
      copies.outdate(key);
      this.pushes?.offer(key, packed);
      const action = copies.freshness.onUpdate(hashKey(key));
      if (action === REMOVE) copies.remove(key);
      if (intents.covers(key)) continue;
      if (action === RENEW) renewed.push(key);
      else this.pushes?.finish(key);
    }
    for (const key of renewed) this.renew(key);
    this.monitor.invalidated({ keys });
  }

  private renew(key: string): void {
    const { shelf } = this.reader;
    const value = this.pushes ? this.pushes.finish(key) : MISSING;
    if (!shelf.copies.holds(key)) return;
    if (value === MISSING) {
      this.reader.reload(key);
      return;
    }
    try {
      shelf.store(key, shelf.keyOf(key), value);
      this.monitor.counts.pushes++;
    } catch (error) {
      this.monitor.error('push', error, key);
    }
  }

  /** The tags of a value that is still being loaded or pushed are not known, so all of those are voided. */
  private removeTagged(tags: readonly string[]): void {
    const { flights, shelf } = this.reader;
    if (shelf.tags) {
      flights.void();
      this.pushes?.clear();
      for (const key of shelf.tags.keysWith(tags)) shelf.copies.remove(key);
    } else this.empty();
    this.monitor.invalidated({ tags });
  }
}
