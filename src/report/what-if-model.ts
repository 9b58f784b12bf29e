// The figures behind the what-if controls. Node checks them against replays, and the browser draws them.

import { type CountedGrid, idleTtl } from '../analysis/page-data/what-if-steps.ts';
import { type FreshnessSpec, hasTtl } from '../freshness/spec.ts';
import { type Anchor, anchored, anchorSchemes } from '../model/anchor.ts';
import { isBriefFetch } from '../model/fetch-time.ts';
import { type Query, type Rates, TrafficModel } from '../model/traffic-model.ts';
import { type Changes, unpackTraffic } from './packed-traffic.ts';
import type { WhatIf } from './page.ts';

export const UNCHANGED: Changes = { requests: 1, updates: 1 };

export type Question = Pick<Query, 'policy' | 'size' | 'freshness'>;

export type Predictor = (question: Question) => Rates;

/** The place of the step that is nearest on a logarithmic scale. */
function nearest(steps: readonly number[], value: number): number {
  const distances = steps.map((step) => Math.abs(Math.log(step / value)));
  return distances.indexOf(Math.min(...distances));
}

/** A fetch's time turns the same part of the corrected hits into waits as it does of the fitted ones. */
function delayedAlike(corrected: Rates, instant: Rates, delayed: Rates): Rates {
  const keptOf = (figure: 'hit' | 'stale'): number =>
    instant[figure] > 0 ? (corrected[figure] * delayed[figure]) / instant[figure] : corrected[figure];
  const hit = keptOf('hit');
  const coalesced = corrected.hit - hit;
  const stale = Math.min(hit, keptOf('stale'));
  const revalidates = corrected.wait === 1;
  const signals = revalidates ? hit : corrected.signals;
  return { ...corrected, hit, stale, coalesced, signals, wait: revalidates ? 1 : 1 - hit };
}

export class WhatIfModel {
  private readonly whatIf: WhatIf;
  private readonly unchanged: TrafficModel;
  private readonly anchors = new Map<string, Anchor>();

  constructor(whatIf: WhatIf) {
    this.whatIf = whatIf;
    this.unchanged = this.modelWith(UNCHANGED);
  }

  /** As in `predict`, a trace's fit is corrected by its own error where LRU's figures were counted. */
  predictor(changes: Changes): Predictor {
    const { counted, instances, fetchTime } = this.whatIf;
    const model = this.modelWith(changes);
    return (query) => {
      const { policy, size, freshness } = query;
      const figures = model.predict({ ...query, instances, fetchTime });
      if (!counted || policy === 'static' || size.unit === 'bytes') return figures;
      const schemes = freshness.scheme === 'none' ? [idleTtl(counted.ttls.at(-1) as number)] : anchorSchemes(freshness);
      const anchors = schemes.map((scheme) => this.anchorNear(counted, scheme, size.amount, changes));
      if (!fetchTime) return anchored(figures, freshness, anchors);
      const instant = model.predict({ ...query, instances });
      return delayedAlike(anchored(instant, freshness, anchors), instant, figures);
    };
  }

  /** Whether a fetch takes too long for the equations, so that `predict` would replay instead. */
  isRough(changes: Changes): (question: Question) => boolean {
    const { instances, fetchTime } = this.whatIf;
    if (!fetchTime) return () => false;
    const model = this.modelWith(changes);
    return (question) => {
      const cache = model.solve({ ...question, instances });
      return !isBriefFetch(cache, cache.solution, fetchTime);
    };
  }

  private modelWith(changes: Changes): TrafficModel {
    const { traffic, observedSeconds } = this.whatIf;
    // A busier trace makes the same requests in less time.
    return new TrafficModel(unpackTraffic(traffic, changes), observedSeconds && observedSeconds / changes.requests);
  }

  private anchorNear(grid: CountedGrid, scheme: FreshnessSpec, entries: number, { requests }: Changes): Anchor {
    const { traffic, instances } = this.whatIf;
    let freshness = scheme;
    if (hasTtl(scheme) && scheme.ttl !== 'given') {
      const seconds = scheme.ttl.amount * (scheme.ttl.unit === 'seconds' ? requests : instances / traffic.rate);
      freshness = idleTtl(grid.ttls[nearest(grid.ttls, seconds)]);
    }
    const place = nearest(grid.sizes, entries);
    const name = `${freshness.text} ${place}`;
    let anchor = this.anchors.get(name);
    if (!anchor) {
      const size = { amount: grid.sizes[place], unit: 'entries' } as const;
      const fitted = this.unchanged.predict({ policy: 'lru', size, freshness, instances });
      const [hit, stale, pushes] = grid.rates[freshness.text][place];
      anchor = { fitted, counted: { ...fitted, hit, stale, pushes } };
      this.anchors.set(name, anchor);
    }
    return anchor;
  }
}
