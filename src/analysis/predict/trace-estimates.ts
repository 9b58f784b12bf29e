// A trace's figures without a replay: counted where one pass can count them, or from the equations at its rates.
import { formatPercent } from '../../base/format.ts';
import { hasTtl, resetOf } from '../../freshness/spec.ts';
import { anchored, anchorSchemes } from '../../model/anchor.ts';
import { hasCurve } from '../../model/lru-curve.ts';
import { countPeriodicHits } from '../../model/periodic-count.ts';
import { TraceFit } from '../../model/trace-fit.ts';
import { type Query, type Rates, TrafficModel } from '../../model/traffic-model.ts';
import { countPoints, type PointLookup } from '../../sweep/recorded-curves.ts';
import { play, type Recording } from '../../workload/recording.ts';
import { hasAutoTtl, type Questions } from './questions.ts';
import type { PredictedResult } from './results.ts';
import { ratesOf } from './trace-replays.ts';

/** A sampled curve is trusted by itself if it follows this many keys, and the sampled cache has this many entries. */
const ENOUGH_SAMPLED = { keys: 100_000, entries: 1000 };
/** The length given to a trace that has no times, or none that differ. Only the ratios of its rates matter. */
const AN_INSTANT = 1e-9;
/** The policies that gain from the order of requests as LRU does. */
const ANCHORED_POLICIES = ['lru', 'fifo', 'random'];

export interface Estimate {
  readonly rates: Rates;
  readonly method: PredictedResult['method'];
  /** Whether it holds on any trace, so that a replay would add nothing. */
  readonly certain: boolean;
  readonly notes: readonly string[];
}

export function onCurve({ policy, freshness, model }: Query): boolean {
  return policy === 'lru' && model === 'default' && hasCurve(freshness);
}

/** The points of LRU's curve that answer a query, or correct its fit. */
function pointsFor(query: Query): Query[] {
  if (onCurve(query)) return [query];
  if (query.model !== 'default' || !ANCHORED_POLICIES.includes(query.policy)) return [];
  return anchorSchemes(query.freshness).map((freshness) => ({ ...query, policy: 'lru', freshness }));
}

export class TraceEstimates {
  /** The equations at the trace's rates, once a query has needed them. */
  fitted: { fit: TraceFit; model: TrafficModel } | undefined;
  private readonly recording: Recording;
  private readonly questions: Questions;
  private readonly count: (queries: readonly Query[]) => PointLookup;
  private readonly expected: ReadonlySet<string>;
  private readonly counted: PointLookup;

  /** These queries share passes over the recording. One with another scheme takes a pass of its own. */
  constructor(recording: Recording, questions: Questions, queries: readonly Query[], seed: number) {
    const { instances, warmup, sampleKeys } = questions;
    const expected = queries.filter(({ freshness }) => !hasAutoTtl(freshness));
    this.recording = recording;
    this.questions = questions;
    this.count = (some) => countPoints(recording, some.flatMap(pointsFor), { instances, warmup, sampleKeys, seed });
    this.expected = new Set(expected.map(({ freshness }) => freshness.text));
    this.counted = this.count(expected);
  }

  estimate(query: Query): Estimate {
    const { policy, size, freshness, instances } = query;
    const counted = this.expected.has(freshness.text) ? this.counted : this.count([query]);
    if (onCurve(query)) return this.fromCurve(query, counted);
    const countable = policy === 'static' && size.unit === 'entries' && instances === 1;
    if (countable && hasTtl(freshness) && resetOf(freshness.scheme) === 'ttl-periodic' && freshness.ttl !== 'given') {
      const settings = { entries: size.amount, ttl: freshness.ttl, warmup: this.questions.warmup ?? 0 };
      const counts = countPeriodicHits(play(this.recording), this.fit().fit.requests, settings);
      const notes =
        freshness.scheme === 'ttl-shared'
          ? []
          : [
              "Eq. 4 starts every key's periods together, as ttl-shared does, whereas ttl-periodic gives each key its own phase.",
            ];
      return { rates: ratesOf(counts), method: 'periodic-count', certain: false, notes };
    }
    return { rates: this.fromFit(query, counted), method: 'fit', certain: false, notes: [] };
  }

  private fit(): { fit: TraceFit; model: TrafficModel } {
    if (this.fitted) return this.fitted;
    const { recording } = this;
    const fit = new TraceFit(recording.keyLimit, recording.hints.timeline, recording.hints.warmRequests);
    for (const batch of play(recording)) fit.feed(batch);
    const seconds = recording.seconds || AN_INSTANT;
    this.fitted = { fit, model: new TrafficModel(fit.traffic(seconds), seconds) };
    return this.fitted;
  }

  private fromCurve(query: Query, counted: PointLookup): Estimate {
    const { counts, sampledShare, holds } = counted(query);
    const rates = ratesOf(counts);
    if (sampledShare === 1) return { rates, method: 'stack-distances', certain: holds, notes: [] };
    const { size, freshness } = query;
    // A few hot keys make most stale reads, pushes and expiries, and a sample may lack them.
    const hitsOnly = this.recording.events === this.recording.requests;
    const isLarge =
      this.questions.sampleKeys >= ENOUGH_SAMPLED.keys && size.amount * sampledShare >= ENOUGH_SAMPLED.entries;
    const certain = isLarge && hitsOnly && size.unit === 'entries' && !hasTtl(freshness);
    const note = `LRU's curve follows ${formatPercent(sampledShare)} of the keys; raise --sample-keys to make it exact.`;
    return { rates, method: 'sampled-stack-distances', certain, notes: [note] };
  }

  private fromFit(query: Query, counted: PointLookup): Rates {
    const { fit, model } = this.fit();
    const figures = fit.withPasses(model.predict(query));
    const anchors = pointsFor(query).map((point) => ({
      counted: ratesOf(counted(point).counts),
      fitted: fit.withPasses(model.predict(point)),
    }));
    return anchors.length > 0 ? anchored(figures, query.freshness, anchors) : figures;
  }
}
