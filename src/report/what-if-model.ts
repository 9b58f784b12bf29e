// The figures behind the what-if controls. Node checks them against replays, and the browser draws them.

import { type CountedGrid, idleTtl } from '../analysis/page-data/what-if-steps.ts';
import { type FreshnessSpec, hasTtl } from '../freshness/spec.ts';
import { type Anchor, anchored, anchorSchemes } from '../model/anchor.ts';
import { type Query, type Rates, TrafficModel } from '../model/traffic-model.ts';
import { type Changes, unpackTraffic } from './packed-traffic.ts';
import type { WhatIf } from './page.ts';

export const UNCHANGED: Changes = { requests: 1, updates: 1 };

export type Predictor = (query: Omit<Query, 'instances'>) => Rates;

/** The place of the step that is nearest on a logarithmic scale. */
function nearest(steps: readonly number[], value: number): number {
  const distances = steps.map((step) => Math.abs(Math.log(step / value)));
  return distances.indexOf(Math.min(...distances));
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
    const { counted, instances } = this.whatIf;
    const model = this.modelWith(changes);
    return (query) => {
      const { policy, size, freshness } = query;
      const figures = model.predict({ ...query, instances });
      if (!counted || policy === 'static' || size.unit === 'bytes') return figures;
      const schemes = freshness.scheme === 'none' ? [idleTtl(counted.ttls.at(-1) as number)] : anchorSchemes(freshness);
      const anchors = schemes.map((scheme) => this.anchorNear(counted, scheme, size.amount, changes));
      return anchored(figures, freshness, anchors);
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
