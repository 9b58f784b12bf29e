// LRU at every size from one pass over a trace (Mattson et al.): a request finds a copy in every cache that is at least
// as large as its key is deep. With too many keys it follows a sample of them, chosen by hash (Waldspurger et al.).
import { firstIndex } from '../base/arrays.ts';
import { ABSENT, IntMap } from '../base/int-map.ts';
import { deriveSeed, fixedUniform } from '../base/random.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import { type Batch, REQUEST, UPDATE } from '../workload/batch.ts';
import { meanInterval } from '../workload/update-interval.ts';
import { type TimelineSpec, UpdateTimeline } from '../workload/update-timeline.ts';
import { DepthCounts } from './depth-counts.ts';
import { RecencyStack } from './recency-stack.ts';
import { type Reuse, SchemeCurve } from './scheme-curve.ts';

export const DEFAULT_SAMPLE_KEYS = 1_000_000;
const NOWHERE = Number.POSITIVE_INFINITY;

export interface LruCurveOptions {
  /** Each must pass `hasCurve`. */
  readonly schemes: readonly FreshnessSpec[];
  /** The trace's number of keys, which with `sampleKeys` sets the share of them that is followed. */
  readonly keys: number;
  readonly sampleKeys?: number;
  /** For a curve in bytes, the sizes that it will be asked for. Without them it is in entries, and has every size. */
  readonly byteSizes?: readonly number[];
  /** Requests left uncounted. */
  readonly warmup?: number;
  /** From the trace's hints, where updates are added to it. */
  readonly timeline?: TimelineSpec;
  readonly seed?: number;
}

/** The counts of a replay. They are estimates, and not whole, where keys are sampled. */
export interface CurveCounts {
  readonly requests: number;
  readonly hits: number;
  readonly staleHits: number;
  /** For added updates, this is the expected number. */
  readonly pushes: number;
  readonly signals: number;
  readonly waits: number;
  readonly bytesRequested: number;
  readonly bytesHit: number;
  readonly seconds: number;
}

/** Whether LRU's order, and which copies are valid, are the same at every size under this scheme. */
export function hasCurve({ scheme, timer }: FreshnessSpec): boolean {
  if (timer) return false;
  return scheme === 'none' || scheme === 'renew' || scheme === 'reactive' || scheme === 'ttl-request';
}

export class LruCurve {
  /** The share of keys that is followed. At 1, counts in entries are exact. */
  readonly sampledShare: number;
  /** Counts in bytes are exact too, for caches that fit the largest object, unless objects change size. */
  largestObject = 0;
  resizedObjects = 0;
  private readonly stack = new RecencyStack();
  private readonly curves: Map<string, SchemeCurve>;
  private readonly byteSizes: readonly number[] | undefined;
  private readonly warmup: number;
  private readonly salt: number;
  /** Numbers the sampled keys from 0. */
  private readonly sampled = new IntMap();
  private readonly added: { timeline: UpdateTimeline; rate: number } | undefined;
  private readonly reuse: Reuse = { key: 0, level: 0, counted: false, bytes: 0, seconds: 0, requests: 0, givenTtl: 0 };
  /** Among sampled keys: requests that find a copy, and the trace's own updates that do. */
  private readonly found = new DepthCounts();
  private readonly updated = new DepthCounts();
  /** The first requests of keys, and their times from the start of counting. */
  private readonly arrivals = new DepthCounts();
  private readonly arrivalTimes = new DepthCounts();
  private sampledRequests = 0;
  private sampledBytes = 0;
  private bytesRequested = 0;
  /** Among all keys: the counted requests that no cache may answer. */
  private readonly passed = { requests: 0, bytes: 0 };
  private start = 0;

  constructor(options: LruCurveOptions) {
    const { schemes, keys, sampleKeys = DEFAULT_SAMPLE_KEYS, byteSizes, warmup = 0, timeline, seed = 1 } = options;
    const interval = timeline?.intervals[0];
    this.sampledShare = Math.min(1, sampleKeys / keys);
    this.curves = new Map(schemes.map((spec) => [spec.text, new SchemeCurve(spec)]));
    this.byteSizes = byteSizes && [...byteSizes].sort((a, b) => a - b);
    this.warmup = warmup;
    this.salt = deriveSeed(seed, 'curve sample');
    this.added = interval && { timeline: new UpdateTimeline(timeline), rate: 1 / meanInterval(interval) };
  }

  feed({ length, keyLimit, keys, kinds, times, sizes, ttls }: Batch): void {
    const { reuse, warmup } = this;
    const curves = [...this.curves.values()];
    const sampling = this.sampledShare < 1;
    for (const part of [this.stack, ...curves]) part.reserve(sampling ? this.sampled.size + length : keyLimit);
    for (let index = 0; index < length; index++) {
      const isRequest = kinds[index] === REQUEST;
      reuse.key = sampling ? this.numberInSample(keys[index], isRequest) : keys[index];
      reuse.seconds = times ? times[index] : 0;
      reuse.bytes = sizes ? sizes[index] : 0;
      reuse.counted = reuse.requests >= warmup;
      if (kinds[index] !== UPDATE) {
        if (++reuse.requests === warmup) this.start = reuse.seconds;
        if (reuse.counted) this.bytesRequested += reuse.bytes;
        reuse.givenTtl = ttls ? ttls[index] : Number.POSITIVE_INFINITY;
        if (!isRequest) this.pass();
        else if (reuse.key !== ABSENT) this.request(curves);
      } else if (reuse.key !== ABSENT) this.update(curves, keys[index]);
    }
  }

  /** For one of the schemes, and any size in entries or one of the sizes in bytes. */
  countsAt({ text, scheme }: FreshnessSpec, size: number): CurveCounts {
    const { sampledShare: share, reuse, passed } = this;
    const curve = this.curves.get(text) as SchemeCurve;
    const level = this.byteSizes ? this.byteSizes.indexOf(size) : Math.round(size * share);
    const requests = Math.max(0, reuse.requests - this.warmup);
    const seconds = reuse.seconds - this.start;
    // A sample has too many or too few of the hottest keys. Those rarely miss, so its misses are what it measures well.
    const found = this.found.upTo(level);
    const scale =
      found > 0 ? Math.max(0, requests - passed.requests - (this.sampledRequests - found) / share) / found : 0;
    const hits = curve.hits.upTo(level) * scale;
    const bytesMissed = (this.sampledBytes - curve.bytesHit.upTo(level)) / share + passed.bytes;
    const copySeconds = this.arrivals.upTo(level) * seconds - this.arrivalTimes.upTo(level);
    return {
      requests,
      hits,
      staleHits: curve.staleHits.upTo(level) * scale,
      pushes: scheme === 'renew' ? (this.updated.upTo(level) + copySeconds * (this.added?.rate ?? 0)) / share : 0,
      signals: scheme === 'reactive' ? hits : 0,
      waits: scheme === 'reactive' ? requests : requests - hits,
      bytesRequested: this.bytesRequested,
      bytesHit: Math.max(0, this.bytesRequested - bytesMissed),
      seconds,
    };
  }

  private numberInSample(key: number, isRequest: boolean): number {
    if (fixedUniform(key, this.salt) >= this.sampledShare) return ABSENT;
    if (isRequest && this.sampled.get(key) === ABSENT) this.sampled.set(key, this.sampled.size);
    return this.sampled.get(key);
  }

  private levelOf(depth: number): number {
    const { byteSizes, sampledShare } = this;
    if (!byteSizes || depth === NOWHERE) return depth;
    return firstIndex(byteSizes.length, (index) => depth <= byteSizes[index] * sampledShare);
  }

  private pass(): void {
    if (!this.reuse.counted) return;
    this.passed.requests++;
    this.passed.bytes += this.reuse.bytes;
  }

  private request(curves: readonly SchemeCurve[]): void {
    const { reuse, stack } = this;
    const before = stack.weightOf(reuse.key);
    const weight = this.byteSizes ? reuse.bytes || before || 1 : 1;
    reuse.level = this.levelOf(stack.depthOf(reuse.key));
    stack.moveToTop(reuse.key, weight);
    for (const curve of curves) curve.request(reuse);
    if (weight > this.largestObject) this.largestObject = weight;
    if (before > 0 && weight !== before) this.resizedObjects++;
    if (before === 0 && this.added) {
      // Whichever keys a cache holds, added updates come to each at the same rate, so only their number matters.
      const level = this.levelOf(stack.total);
      this.arrivals.add(level, 1);
      this.arrivalTimes.add(level, reuse.counted ? reuse.seconds - this.start : 0);
    }
    if (!reuse.counted) return;
    this.found.add(reuse.level, 1);
    this.sampledRequests++;
    this.sampledBytes += reuse.bytes;
  }

  private update(curves: readonly SchemeCurve[], traceKey: number): void {
    const { key, counted, seconds, bytes } = this.reuse;
    const timeline = this.added?.timeline;
    const weight = this.stack.weightOf(key);
    for (const curve of curves) curve.update(key);
    if (this.byteSizes && weight > 0 && bytes > 0 && bytes !== weight) this.resizedObjects++;
    if (!counted || timeline?.timeOf(traceKey, timeline.version(traceKey, seconds)) === seconds) return;
    this.updated.add(this.levelOf(this.stack.depthOf(key)), 1);
  }
}
