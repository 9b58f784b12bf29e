import { parseFreshness } from '../../freshness/spec.ts';
import { parseRealPolicy } from '../../policy/catalog.ts';
import { BoundedMap, MISSING, type Missing, type StorageConfig } from '../storage/bounded-map.ts';
import type { Clock } from '../storage/clock.ts';

interface Stale<Value> {
  readonly value: Value;
  /** When it was last known to be current. */
  readonly since: number;
}

/** For `staleIfError`: values that may no longer be served as hits. They are bounded apart from the copies. */
export class StaleValues<Value> {
  private readonly map: BoundedMap<string, Stale<Value>>;
  private readonly longest: number;
  private readonly clock: Clock;

  constructor({ size }: StorageConfig, longest: number, clock: Clock) {
    const policy = parseRealPolicy('lru', 'policy').create;
    this.map = new BoundedMap({ size, policy, scheme: parseFreshness('none') }, clock);
    this.longest = longest;
    this.clock = clock;
  }

  /** Keeps a value that was current `age` milliseconds ago, unless a more recent one is known. */
  keep(key: string, value: Value, weight: number, age: number): void {
    const since = this.clock.now() - age;
    const known = this.map.peek(key);
    if (known === MISSING || known.since <= since) this.map.put(key, { value, since }, weight);
  }

  find(key: string): Value | Missing {
    const known = this.map.request(key);
    return known !== MISSING && this.clock.now() - known.since < this.longest ? known.value : MISSING;
  }

  forget(key: string): void {
    this.map.remove(key);
  }

  clear(): void {
    this.map.clear();
  }
}
