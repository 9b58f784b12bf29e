// The cheapest replay of a trace that can be trusted: of samples of its keys where they settle it, or else of all.
import { spellTtl } from '../../base/format.ts';
import { type FreshnessSpec, hasTtl, timerOf } from '../../freshness/spec.ts';
import type { CurveCounts } from '../../model/lru-curve.ts';
import type { Query, Rates } from '../../model/traffic-model.ts';
import { replayAll } from '../../replay/replay.ts';
import type { Tally } from '../../replay/tally.ts';
import { sampleKeys, takeCensus } from '../../workload/key-sample.ts';
import { discard, play, type Recording } from '../../workload/recording.ts';
import { estimateFrom, type SampledRates } from './sample-estimate.ts';
import { type TraceTotals, takeTotals } from './trace-totals.ts';

/** A replay of this many events takes a fraction of a second, which is not worth saving. */
const CHEAP_EVENTS = 2_000_000;
const SAMPLES = 6;
/** Together, samples at this stride cost about a quarter of the whole. */
const LEAST_STRIDE = 24;
/** Scaled down to fewer entries, renewed keys or requests in a TTL than this, a cache no longer acts as it did. */
const FEWEST_SCALED = 100;

export interface Replayed extends SampledRates {
  readonly method: 'replay' | 'sampled-replay';
}

export function ratesOf(counts: CurveCounts): Rates {
  const { requests, bytesRequested } = counts;
  return {
    hit: counts.hits / requests,
    stale: counts.staleHits / requests,
    wait: counts.waits / requests,
    pushes: counts.pushes / requests,
    signals: counts.signals / requests,
    byteHit: bytesRequested > 0 ? counts.bytesHit / bytesRequested : undefined,
    renewed: undefined,
  };
}

/** The scheme as it would be typed, with its counts of keys and of requests divided by the stride. */
export function spellScheme(freshness: FreshnessSpec, stride: number): string {
  const { scheme } = freshness;
  const timer = timerOf(freshness);
  const count = freshness.scheme === 'renew-top' ? `:${Math.round(Number(freshness.renewed) / stride)}` : '';
  const parts = hasTtl(freshness) ? [] : [`${scheme}${count}`];
  if (timer?.ttl === 'given') parts.push(`${timer.scheme}:given`);
  else if (timer && Number.isFinite(timer.ttl.amount)) {
    const { amount, unit } = timer.ttl;
    parts.push(
      `${timer.scheme}:${spellTtl({ amount: unit === 'requests' ? Math.round(amount / stride) : amount, unit })}`,
    );
  }
  return parts.join('+') || 'none';
}

function survivesScaling({ size, freshness }: Query, stride: number, { largestObject }: TraceTotals): boolean {
  const ttl = timerOf(freshness)?.ttl;
  return [
    size.unit === 'bytes' ? size.amount / largestObject : size.amount,
    ...(freshness.scheme === 'renew-top' && freshness.renewed !== 0 ? [Number(freshness.renewed)] : []),
    ...(ttl && ttl !== 'given' && ttl.unit === 'requests' ? [ttl.amount] : []),
  ].every((count) => count >= FEWEST_SCALED * stride);
}

export class TraceReplays {
  readonly totals: TraceTotals;
  private readonly whole: Recording;
  private readonly warmup: number;
  private readonly seed: number;
  /** Sets of samples, the smallest first. */
  private readonly levels: Recording[][] = [];

  constructor(whole: Recording, warmup: number, seed: number) {
    this.whole = whole;
    this.warmup = warmup;
    this.seed = seed;
    this.totals = takeTotals(whole, warmup);
  }

  /** Draws the samples that can serve these queries, if the trace has more events than this. `close` discards them. */
  async drawSamples(queries: readonly Query[], cheapEvents: number = CHEAP_EVENTS): Promise<void> {
    const { whole, totals } = this;
    if (whole.events <= cheapEvents) return;
    const sparsest = Math.ceil((SAMPLES * whole.events) / cheapEvents);
    const strides = [...(sparsest >= 4 * LEAST_STRIDE ? [sparsest] : []), LEAST_STRIDE].filter((stride) =>
      queries.some((query) => survivesScaling(query, stride, totals)),
    );
    if (strides.length === 0) return;
    const census = takeCensus(whole);
    for (const stride of strides) {
      const samples: Recording[] = [];
      this.levels.push(samples);
      // Each stride has a choice of keys of its own.
      for (let index = 0; index < SAMPLES; index++) samples.push(await sampleKeys(whole, stride + index, census));
    }
  }

  /** The query must leave nothing as `auto`. */
  replay(query: Query): Replayed {
    const { whole, totals } = this;
    for (const samples of this.levels) {
      if (!survivesScaling(query, samples[0].keyStride, totals)) continue;
      const tallies = samples.map((sample) => ({ tally: this.run(query, sample), stride: sample.keyStride }));
      const estimate = estimateFrom(tallies, query, totals, whole.events > whole.requests);
      if (estimate) return { ...estimate, method: 'sampled-replay' };
    }
    const rates = ratesOf(this.run(query, whole));
    return { ...rates, staleAtMost: rates.stale, method: 'replay' };
  }

  close(): void {
    for (const sample of this.levels.flat()) discard(sample);
  }

  private run({ policy, size, freshness, instances = 1 }: Query, events: Recording): Tally {
    const { keyStride } = events;
    const setup = {
      policy,
      size: { ...size, amount: Math.round(size.amount / keyStride) },
      freshness: spellScheme(freshness, keyStride),
      instances,
      seed: this.seed,
      warmup: Math.round(this.warmup * (events.requests / this.whole.requests)),
    };
    return replayAll(setup, events.hints, () => play(events)).counted;
  }
}
