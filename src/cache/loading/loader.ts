import { InputError } from '../../base/errors.ts';
import { MISSING, type Missing, RENEWAL } from '../storage/bounded-map.ts';
import type { Clock } from '../storage/clock.ts';
import type { CacheKey } from '../storage/keys.ts';
import { isFound, type LocalCache } from '../storage/local-cache.ts';
import { inNoContext } from '../storage/no-context.ts';
import type { Telemetry } from '../telemetry/telemetry.ts';
import type { Caller } from './caller.ts';
import { type Answer, Flight, LoadTimeoutError } from './flight.ts';
import { LoadQueue } from './load-queue.ts';
import type { LoadContext, OriginHooks } from './origin.ts';
import { Singleflight } from './singleflight.ts';
import { StaleValues } from './stale-values.ts';

/** Times are in milliseconds. */
export interface LoaderConfig<Key, Value> extends OriginHooks<Key, Value> {
  readonly loadTimeout: number;
  readonly staleIfError: number | undefined;
  readonly finishLoads: boolean;
  readonly isolateLoads: boolean;
}

/** What a loader must know of the writes of every instance. */
export interface Coherence {
  /** Whether this instance would have heard of any acknowledged write of this key by now. */
  trusted(key: string): boolean;
  /** How long ago that stopped being so, in milliseconds, or 0. */
  untrustedFor(): number;
  isBeingWritten(key: string): boolean;
}

/** One trip to the origin. With no caller, it is a renewal. */
interface Errand<Key, Value> {
  readonly text: string;
  readonly key: Key;
  readonly copy: Value | Missing;
  readonly caller?: Caller<Key, Value>;
}

/** Goes to the origin, and decides which answers may be shared and stored. */
export class Loader<Key extends CacheKey, Value> {
  readonly local: LocalCache<Key, Value>;
  readonly singleflight: Singleflight<Value> = new Singleflight();
  readonly stale: StaleValues<Value> | undefined;
  private readonly queue = new LoadQueue<Value>();
  private readonly config: LoaderConfig<Key, Value>;
  private readonly clock: Clock;
  private readonly telemetry: Telemetry;
  private readonly coherence: Coherence;

  constructor(
    config: LoaderConfig<Key, Value>,
    local: LocalCache<Key, Value>,
    coherence: Coherence,
    clock: Clock,
    telemetry: Telemetry,
  ) {
    this.config = config;
    this.local = local;
    this.coherence = coherence;
    this.clock = clock;
    this.telemetry = telemetry;
    if (config.staleIfError === undefined) return;
    this.stale = new StaleValues(local.storage, config.staleIfError, clock);
    local.map.onRetire = (text, value, age) => this.keepStale(text, local.keyOf(text), value, this.sinceCurrent(age));
  }

  /** Answers a request that found this copy, or none, and that may not be a plain hit. */
  read(text: string, key: Key, copy: Value | Missing, caller: Caller<Key, Value>): Promise<Value> {
    const trusted = this.coherence.trusted(text);
    const usable = trusted ? copy : MISSING;
    if (usable !== MISSING && !this.local.map.freshness.revalidates) {
      this.telemetry.answered(key, true);
      return Promise.resolve(usable);
    }
    if (this.stale && copy !== usable) this.keepStale(text, key, copy as Value, this.sinceCurrent(0));
    const errand: Required<Errand<Key, Value>> = { text, key, copy: usable, caller };
    const flight = this.joinable(errand, trusted);
    let joined = flight.join(caller.signal);
    if (flight.invalidatedTags) joined = joined.then((answer) => this.unlessTagged(answer, flight, errand));
    if (this.stale) joined = joined.catch((error) => this.fallBack(text, error, caller));
    if (usable === MISSING) {
      this.telemetry.answered(key, false);
      return joined.then(({ value }) => value);
    }
    let hit = false;
    return joined
      .then(({ value, unchanged = false }) => {
        hit = unchanged;
        return value;
      })
      .finally(() => this.telemetry.answered(key, hit));
  }

  /** Fills a key's place in the background. The cache's `load` may not know a key that a caller loaded for itself. */
  reload(text: string): void {
    if (!this.coherence.trusted(text) || this.local.loadedByCaller.has(text)) return;
    this.telemetry.counts.reloads++;
    inNoContext(() => this.start(new Flight(true), { text, key: this.local.keyOf(text), copy: MISSING }));
  }

  private joinable(errand: Errand<Key, Value>, trusted: boolean): Flight<Value> {
    return (trusted && this.singleflight.get(errand.text)) || this.launch(errand, trusted);
  }

  /**
   * A get that came after a tag was invalidated cannot take an older load's value if it has that tag. Any load that is
   * under way by now began after the get did, so one more is always enough.
   */
  private unlessTagged(
    answer: Answer<Value>,
    { invalidatedTags }: Flight<Value>,
    { text, key, caller }: Required<Errand<Key, Value>>,
  ): Answer<Value> | Promise<Answer<Value>> {
    if (!this.local.hasAnyTag(key, answer.value, invalidatedTags)) return answer;
    const { signal, load } = caller;
    return this.joinable({ text, key, copy: MISSING, caller: { signal, load } }, this.coherence.trusted(text)).join(
      signal,
    );
  }

  private launch(errand: Errand<Key, Value>, trusted: boolean): Flight<Value> {
    const flight = new Flight<Value>(this.config.finishLoads);
    const start = (): void => this.start(flight, errand);
    const begin = this.config.isolateLoads ? (): void => inNoContext(start) : start;
    if (!trusted) return this.queue.enter(errand.text, flight, begin);
    begin();
    return flight;
  }

  private start(flight: Flight<Value>, errand: Errand<Key, Value>): void {
    const { local, singleflight, coherence } = this;
    const { text, key, caller } = errand;
    if (coherence.trusted(text)) singleflight.add(text, flight);
    const fetched = caller ? local.map.now() : RENEWAL;
    const began = this.stale ? this.clock.now() : 0;
    const beganInWrite = this.stale !== undefined && coherence.isBeingWritten(text);
    const work = this.ask(errand, flight.context).then((answer) => {
      const { value, unchanged } = answer;
      const current = singleflight.land(text, flight) && coherence.trusted(text) && !coherence.isBeingWritten(text);
      const wanted = caller !== undefined || flight.waiting > 0 || local.map.holds(text);
      const stores = current && wanted && !unchanged && !local.hasAnyTag(key, value, flight.invalidatedTags);
      if (stores) local.store(text, key, value, fetched, Boolean(caller?.load));
      if (stores && !local.map.freshness.revalidates) this.stale?.forget(text);
      // What is read during a write may be rolled back, and what a write has overtaken was current only as it began.
      else if (this.stale && !flight.aborted && !beganInWrite && !coherence.isBeingWritten(text)) {
        this.keepStale(text, key, value, stores ? 0 : this.clock.now() - began);
      }
      return answer;
    });
    flight.run(work, this.clock, this.config.loadTimeout, caller !== undefined);
    flight.answer.catch((error) => {
      singleflight.land(text, flight);
      if (!flight.aborted || error instanceof LoadTimeoutError) this.telemetry.error('load', error, key);
    });
  }

  private async ask({ key, copy, caller }: Errand<Key, Value>, context: LoadContext): Promise<Answer<Value>> {
    const { revalidate } = this.config;
    let load = caller?.load ?? caller?.batch ?? this.config.load;
    if (copy !== MISSING && revalidate && isFound(copy)) {
      this.telemetry.counts.revalidations++;
      const verdict = await revalidate(key, copy, context);
      if (verdict === true) return { value: copy, unchanged: true };
      if (verdict !== false) {
        if ('value' in Object(verdict) && Object.keys(verdict).length === 1) return { value: verdict.value };
        throw new InputError('revalidate must return true (the copy is current), false (it is not) or { value }.');
      }
      load = caller?.load ?? this.config.load;
    }
    this.telemetry.counts.loads++;
    return { value: await load(key, context) };
  }

  /** A copy was last known to be current no later than the lease. */
  private sinceCurrent(age: number): number {
    return Math.max(age, this.coherence.untrustedFor());
  }

  private keepStale(text: string, key: Key, value: Value, staleFor: number): void {
    const { stale, local } = this;
    if (!stale) return;
    try {
      stale.keep(text, value, local.weightOf(key, value), staleFor);
    } catch {
      // This also runs while the log is applied, which a failing `sizeOf` must not interrupt.
      stale.forget(text);
    }
  }

  private fallBack(text: string, error: unknown, caller: Caller<Key, Value>): Answer<Value> {
    const value = caller.signal?.aborted ? MISSING : (this.stale as StaleValues<Value>).find(text);
    if (value === MISSING) throw error;
    this.telemetry.counts.staleAnswers++;
    return { value };
  }
}
