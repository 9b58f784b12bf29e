import { InputError } from '../base/errors.ts';
import type { Clock } from './clock.ts';
import { MISSING, type Missing } from './copies.ts';
import { LoadTimeoutError } from './errors.ts';
import { type Answer, Flight, Flights } from './flights.ts';
import { Intents } from './intents.ts';
import type { Monitor } from './monitor.ts';
import type { CacheKey, CreateCacheOptions, LoadContext, Settings } from './settings.ts';
import { isFound, Shelf } from './shelf.ts';

export type Load<Key extends CacheKey, Value> = CreateCacheOptions<Key, Value>['load'];

/** Goes to the origin, and decides which answers may be shared and stored. */
export class Reader<Key extends CacheKey, Value> {
  readonly shelf: Shelf<Key, Value>;
  readonly flights: Flights<Value> = new Flights();
  readonly intents: Intents = new Intents();
  private readonly settings: Settings<Key, Value>;
  private readonly clock: Clock;
  private readonly monitor: Monitor;
  private readonly trusted: () => boolean;

  /** `trusted` says whether this instance would have heard of any acknowledged write by now. */
  constructor(settings: Settings<Key, Value>, clock: Clock, monitor: Monitor, trusted: () => boolean) {
    this.settings = settings;
    this.clock = clock;
    this.monitor = monitor;
    this.trusted = trusted;
    this.shelf = new Shelf(settings, clock);
  }

  /** Answers a request that found this copy, or none, and that may not be a plain hit. */
  read(text: string, key: Key, copy: Value | Missing, load: Load<Key, Value>, signal?: AbortSignal): Promise<Value> {
    const trusted = this.trusted();
    const usable = trusted ? copy : MISSING;
    if (usable !== MISSING && !this.shelf.copies.freshness.revalidates) {
      this.monitor.answered(key, true);
      return Promise.resolve(usable);
    }
    const flight = (trusted && this.flights.get(text)) || this.start(text, key, usable, load, true);
    const joined = flight.join(signal);
    if (usable === MISSING) {
      this.monitor.answered(key, false);
      return joined.then(({ value }) => value);
    }
    let hit = false;
    return joined
      .then(({ value, unchanged = false }) => {
        hit = unchanged;
        return value;
      })
      .finally(() => this.monitor.answered(key, hit));
  }

  /** Fills a key's place in the background. */
  reload(text: string): void {
    if (!this.trusted()) return;
    this.monitor.counts.reloads++;
    this.start(text, this.shelf.keyOf(text), MISSING, this.settings.options.load, false);
  }

  private start(
    text: string,
    key: Key,
    copy: Value | Missing,
    load: Load<Key, Value>,
    awaited: boolean,
  ): Flight<Value> {
    const { shelf, flights } = this;
    const flight = new Flight<Value>();
    if (this.trusted()) flights.add(text, flight);
    const fetched = shelf.copies.now();
    const work = this.ask(key, copy, load, flight.context).then((answer) => {
      const current = flights.land(text, flight) && this.trusted() && !this.intents.covers(text);
      const wanted = flight.waiting > 0 || shelf.copies.holds(text);
      if (current && wanted && !answer.unchanged) shelf.store(text, key, answer.value, fetched);
      return answer;
    });
    flight.run(work, this.clock, this.settings.loadTimeout, awaited);
    flight.answer.catch((error) => {
      flights.land(text, flight);
      if (!flight.aborted || error instanceof LoadTimeoutError) this.monitor.error('load', error, key);
    });
    return flight;
  }

  private async ask(
    key: Key,
    copy: Value | Missing,
    load: Load<Key, Value>,
    context: LoadContext,
  ): Promise<Answer<Value>> {
    const { revalidate, load: loadOne } = this.settings.options;
    if (copy === MISSING || !revalidate || !isFound(copy)) {
      this.monitor.counts.loads++;
      return { value: await load(key, context) };
    }
    this.monitor.counts.revalidations++;
    const verdict = await revalidate(key, copy, context);
    if (verdict === true) return { value: copy, unchanged: true };
    if (verdict === false) return this.ask(key, MISSING, loadOne, context);
    if ('value' in Object(verdict) && Object.keys(verdict).length === 1) return { value: verdict.value };
    throw new InputError('revalidate must return true (the copy is current), false (it is not) or { value }.');
  }
}
