// The workload of independent requests that has a trace's own rates.
import { type Batch, PASS, UPDATE } from '../workload/batch.ts';
import type { KeyClass, Traffic } from '../workload/traffic.ts';
import { meanInterval, type UpdateInterval } from '../workload/update-interval.ts';
import { type TimelineSpec, UpdateTimeline } from '../workload/update-timeline.ts';
import type { Rates } from './traffic-model.ts';

/** Keys share a class if their figures agree to these steps, as logarithms. Small counts stay apart. */
const COUNT_STEP = 0.03;
const OTHER_STEP = 0.3;

interface ClassTotals {
  keys: number;
  requests: number;
  updates: number;
  ttl: number;
  size: number;
}

/** A whole number below 4,096. */
const bucket = (value: number, step: number): number => Math.min(4095, Math.round(Math.log1p(value) / step));

/** Counts each key's requests and updates. */
export class TraceFit {
  /** By key. */
  readonly requests: Float64Array;
  private readonly updates: Float32Array;
  private readonly sizes: Float32Array;
  private readonly ttls: Float32Array;
  private unreadWarmRequests: number;
  private readonly shared = { requests: 0, bytes: 0 };
  private readonly passed = { requests: 0, bytes: 0 };
  private readonly added: UpdateInterval | undefined;
  private readonly timeline: UpdateTimeline | undefined;

  /** The timeline is the one in the trace's hints, where updates are added to it. */
  constructor(keyLimit: number, timeline?: TimelineSpec, warmRequests = 0) {
    this.unreadWarmRequests = warmRequests;
    this.requests = new Float64Array(keyLimit);
    this.updates = new Float32Array(keyLimit);
    this.sizes = new Float32Array(keyLimit);
    this.ttls = new Float32Array(keyLimit);
    this.added = timeline?.intervals[0];
    this.timeline = timeline && new UpdateTimeline(timeline);
  }

  feed({ length, keys, kinds, times, sizes, ttls }: Batch): void {
    const { timeline } = this;
    for (let index = 0; index < length; index++) {
      const key = keys[index];
      const time = times ? times[index] : 0;
      if (kinds[index] !== UPDATE) {
        if (this.unreadWarmRequests-- > 0) continue;
        const totals = kinds[index] === PASS ? this.passed : this.shared;
        totals.requests++;
        totals.bytes += sizes ? sizes[index] : 0;
        if (kinds[index] === PASS) continue;
        this.requests[key]++;
        if (sizes && sizes[index] > 0) this.sizes[key] = sizes[index];
        this.ttls[key] = ttls ? ttls[index] : Number.POSITIVE_INFINITY;
      } else if (timeline?.timeOf(key, timeline.version(key, time)) !== time) this.updates[key]++;
    }
  }

  /** Rates of the fitted traffic, as shares of all the requests, those that pass by the cache included. */
  withPasses<Fitted extends Rates>(rates: Fitted): Fitted {
    const { shared, passed } = this;
    if (passed.requests === 0) return rates;
    const share = shared.requests / (shared.requests + passed.requests);
    return {
      ...rates,
      hit: rates.hit * share,
      stale: rates.stale * share,
      wait: 1 - (1 - rates.wait) * share,
      pushes: rates.pushes * share,
      signals: rates.signals * share,
      byteHit: rates.byteHit && (rates.byteHit * shared.bytes) / (shared.bytes + passed.bytes),
    };
  }

  /** The requests that a cache may answer, in a trace of this length. A key's own updates become exponential ones at the same rate. */
  traffic(seconds: number): Traffic {
    const addedRate = this.added ? 1 / meanInterval(this.added) : 0;
    const classes = this.totals().map(({ keys, requests, updates, ttl, size }): KeyClass => {
      const own: UpdateInterval = { kind: 'exp', mean: 1 / (updates / keys / seconds + addedRate) };
      const rate = requests / keys / seconds;
      return { name: '', keys, rate, updates: updates > 0 ? own : this.added, ttl: ttl / keys, size: size / keys };
    });
    classes.sort((a, b) => b.rate - a.rate);
    const keys = classes.reduce((sum, keyClass) => sum + keyClass.keys, 0);
    const rate = classes.reduce((sum, keyClass) => sum + keyClass.keys * keyClass.rate, 0);
    return { popularity: { kind: 'catalog', keys, classes }, rate, updates: undefined };
  }

  private totals(): ClassTotals[] {
    const classes = new Map<number, ClassTotals>();
    const { requests, updates, sizes, ttls } = this;
    for (let key = 0; key < requests.length; key++) {
      if (requests[key] === 0) continue;
      let name = bucket(requests[key], COUNT_STEP) * 4096 + bucket(updates[key], OTHER_STEP);
      name = (name * 4096 + bucket(sizes[key], 2 * OTHER_STEP)) * 4096 + bucket(ttls[key], OTHER_STEP);
      let totals = classes.get(name);
      if (!totals) {
        totals = { keys: 0, requests: 0, updates: 0, ttl: 0, size: 0 };
        classes.set(name, totals);
      }
      totals.keys++;
      totals.requests += requests[key];
      totals.updates += updates[key];
      totals.ttl += ttls[key];
      totals.size += sizes[key];
    }
    // The equations need a key, even where every request passes by.
    return classes.size > 0 ? [...classes.values()] : [{ keys: 1, requests: 1, updates: 0, ttl: 1, size: 1 }];
  }
}
