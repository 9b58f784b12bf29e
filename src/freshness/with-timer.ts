import { Freshness, type UpdateAction } from './freshness.ts';

/**
 * An invalidation scheme with a timer as well, which bounds the harm of an update that is never announced.
 * Only the origin's own answer to a miss starts the timer, so a renewal does not.
 */
export class WithTimer extends Freshness {
  override readonly clock: Freshness['clock'];
  override readonly revalidates: boolean;
  override readonly learns: boolean;
  readonly invalidation: Freshness;
  private readonly timer: Freshness;

  constructor(invalidation: Freshness, timer: Freshness) {
    super();
    this.invalidation = invalidation;
    this.timer = timer;
    this.clock = timer.clock;
    this.revalidates = invalidation.revalidates;
    this.learns = invalidation.learns;
  }

  override observe(key: number): void {
    this.invalidation.observe(key);
  }

  override expiryOnFetch(key: number, now: number, givenTtl: number): number {
    return this.timer.expiryOnFetch(key, now, givenTtl);
  }

  override expiryOnHit(expiry: number, now: number, givenTtl: number): number {
    return this.timer.expiryOnHit(expiry, now, givenTtl);
  }

  override onUpdate(key: number): UpdateAction {
    return this.invalidation.onUpdate(key);
  }
}
