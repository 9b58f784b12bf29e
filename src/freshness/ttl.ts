// The three timer resets of Hasslinger et al., Section 2.
import { fixedUniform } from '../base/random.ts';
import { Freshness } from './freshness.ts';
import type { TtlSpec } from './spec.ts';

/** In binary 0.1 + 0.2 exceeds 0.3, so without taking off the last few bits a copy could outlive an age of exactly its TTL. */
const ROUNDED_DOWN = 1 - 2 ** -50;

/** A copy is valid while its age is below the TTL. */
export class TtlMiss extends Freshness {
  override readonly clock: 'seconds' | 'requests';
  private readonly given: boolean;
  private readonly fixed: number;

  constructor(ttl: TtlSpec['ttl']) {
    super();
    this.given = ttl === 'given';
    this.clock = ttl === 'given' ? 'seconds' : ttl.unit;
    // "Valid for the next R requests" spans R + 1 of them with the one that fetched it.
    this.fixed = ttl === 'given' ? 0 : ttl.amount + (ttl.unit === 'requests' ? 1 : 0);
  }

  protected lifetime(givenTtl: number): number {
    return this.given ? givenTtl : this.fixed;
  }

  override expiryOnFetch(_key: number, now: number, givenTtl: number): number {
    return (now + this.lifetime(givenTtl)) * ROUNDED_DOWN;
  }
}

/** Every request restarts the timer. */
export class TtlRequest extends TtlMiss {
  override expiryOnHit(_expiry: number, now: number, givenTtl: number): number {
    return this.expiryOnFetch(0, now, givenTtl);
  }
}

/** All copies expire together once a period. The first period begins at time 0, or with the first request. */
export class TtlShared extends TtlMiss {
  override expiryOnFetch(key: number, now: number, givenTtl: number): number {
    const period = this.lifetime(givenTtl);
    if (period === 0 || period === Number.POSITIVE_INFINITY) return now + period;
    const phase = this.phase(key, period);
    return phase + (Math.floor((now - phase) / period) + 1) * period;
  }

  protected phase(_key: number, _period: number): number {
    return this.clock === 'requests' ? 1 : 0;
  }
}

/** A key's copies expire once a period, on a phase of the key's own. */
export class TtlPeriodic extends TtlShared {
  private readonly salt: number;

  constructor(ttl: TtlSpec['ttl'], salt: number) {
    super(ttl);
    this.salt = salt;
  }

  protected override phase(key: number, period: number): number {
    return fixedUniform(key, this.salt) * period;
  }
}
