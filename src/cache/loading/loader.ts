import { InputError } from '../../base/errors.ts';
import { MISSING, type Missing } from '../storage/bounded-map.ts';
import type { Clock } from '../storage/clock.ts';
import type { CacheKey } from '../storage/keys.ts';
import { isFound, type LocalCache } from '../storage/local-cache.ts';
import type { Telemetry } from '../telemetry/telemetry.ts';
import type { LoadContext, LoadFunction, OriginHooks } from './origin.ts';
import { type Answer, Flight, LoadTimeoutError, Singleflight } from './singleflight.ts';

export interface LoaderConfig<Key, Value> extends OriginHooks<Key, Value> {
  /** In milliseconds. */
  readonly loadTimeout: number;
}

/** What a loader must know of the writes of every instance. */
export interface Coherence {
  /** Whether this instance would have heard of any acknowledged write by now. */
  trusted(): boolean;
  isBeingWritten(key: string): boolean;
}

/** Goes to the origin, and decides which answers may be shared and stored. */
export class Loader<Key extends CacheKey, Value> {
  readonly local: LocalCache<Key, Value>;
  readonly singleflight: Singleflight<Value> = new Singleflight();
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
  }

  /** Answers a request that found this copy, or none, and that may not be a plain hit. */
  read(
    text: string,
    key: Key,
    copy: Value | Missing,
    load: LoadFunction<Key, Value>,
    signal?: AbortSignal,
  ): Promise<Value> {
    const trusted = this.coherence.trusted();
    const usable = trusted ? copy : MISSING;
    if (usable !== MISSING && !this.local.map.freshness.revalidates) {
      this.telemetry.answered(key, true);
      return Promise.resolve(usable);
    }
    const flight = (trusted && this.singleflight.get(text)) || this.start(text, key, usable, load, true);
    const joined = flight.join(signal);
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

  /** Fills a key's place in the background. */
  reload(text: string): void {
    if (!this.coherence.trusted()) return;
    this.telemetry.counts.reloads++;
    this.start(text, this.local.keyOf(text), MISSING, this.config.load, false);
  }

  private start(
    text: string,
    key: Key,
    copy: Value | Missing,
    load: LoadFunction<Key, Value>,
    awaited: boolean,
  ): Flight<Value> {
    const { local, singleflight } = this;
    const flight = new Flight<Value>();
    if (this.coherence.trusted()) singleflight.add(text, flight);
    const fetched = local.map.now();
    const work = this.ask(key, copy, load, flight.context).then((answer) => {
      const current =
        singleflight.land(text, flight) && this.coherence.trusted() && !this.coherence.isBeingWritten(text);
      const wanted = flight.waiting > 0 || local.map.holds(text);
      if (current && wanted && !answer.unchanged) local.store(text, key, answer.value, fetched);
      return answer;
    });
    flight.run(work, this.clock, this.config.loadTimeout, awaited);
    flight.answer.catch((error) => {
      singleflight.land(text, flight);
      if (!flight.aborted || error instanceof LoadTimeoutError) this.telemetry.error('load', error, key);
    });
    return flight;
  }

  private async ask(
    key: Key,
    copy: Value | Missing,
    load: LoadFunction<Key, Value>,
    context: LoadContext,
  ): Promise<Answer<Value>> {
    const { revalidate, load: loadOne } = this.config;
    if (copy === MISSING || !revalidate || !isFound(copy)) {
      this.telemetry.counts.loads++;
      return { value: await load(key, context) };
    }
    this.telemetry.counts.revalidations++;
    const verdict = await revalidate(key, copy, context);
    if (verdict === true) return { value: copy, unchanged: true };
    if (verdict === false) return this.ask(key, MISSING, loadOne, context);
    if ('value' in Object(verdict) && Object.keys(verdict).length === 1) return { value: verdict.value };
    throw new InputError('revalidate must return true (the copy is current), false (it is not) or { value }.');
  }
}
