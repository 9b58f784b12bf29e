import { withRoom } from '../base/arrays.ts';
import { createFreshness } from '../freshness/create.ts';
import type { Freshness } from '../freshness/freshness.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import { DepthCounts } from './depth-counts.ts';

const NOWHERE = Number.POSITIVE_INFINITY;

/** A request, as the stack saw it. One object is reused for all. */
export interface Reuse {
  key: number;
  /** Of the smallest cache that holds a copy, or Infinity. */
  level: number;
  counted: boolean;
  bytes: number;
  seconds: number;
  requests: number;
  givenTtl: number;
}

/** One scheme's hits at every size. It serves schemes under which a copy's validity does not depend on the size. */
export class SchemeCurve {
  readonly hits: DepthCounts = new DepthCounts();
  readonly staleHits: DepthCounts = new DepthCounts();
  readonly bytesHit: DepthCounts = new DepthCounts();
  private readonly freshness: Freshness;
  private readonly renews: boolean;
  /** By key: the level from which caches have not fetched it since its last update, or Infinity. */
  private outdatedFrom = new Float64Array(0);
  private expiries = new Float64Array(0);

  constructor(spec: FreshnessSpec) {
    this.freshness = createFreshness(spec, { seed: 0 });
    this.renews = spec.scheme === 'renew';
  }

  reserve(keyLimit: number): void {
    this.outdatedFrom = withRoom(this.outdatedFrom, keyLimit);
    if (this.freshness.clock) this.expiries = withRoom(this.expiries, keyLimit);
  }

  update(key: number): void {
    if (!this.renews) this.outdatedFrom[key] = 0;
  }

  request(reuse: Reuse): void {
    const { freshness, outdatedFrom } = this;
    const { key } = reuse;
    let level = freshness.revalidates && outdatedFrom[key] !== NOWHERE ? NOWHERE : reuse.level;
    if (freshness.clock) {
      const now = freshness.clock === 'seconds' ? reuse.seconds : reuse.requests;
      if (now >= this.expiries[key]) level = NOWHERE;
      this.expiries[key] = freshness.expiryOnFetch(key, now, reuse.givenTtl);
    }
    // Every cache that misses fetches the key anew.
    outdatedFrom[key] = Math.max(outdatedFrom[key], level);
    if (!reuse.counted) return;
    this.hits.add(level, 1);
    this.staleHits.add(outdatedFrom[key], 1);
    if (reuse.bytes > 0) this.bytesHit.add(level, reuse.bytes);
  }
}
