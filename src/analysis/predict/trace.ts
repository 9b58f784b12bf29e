// Rows for a trace: counted where one pass can count them, and otherwise from the equations at the trace's rates.
import { formatCount, formatPercent } from '../../base/format.ts';
import type { Ttl } from '../../base/quantities.ts';
import { anchored, anchorSchemes } from '../../model/anchor.ts';
import { caveats } from '../../model/caveats.ts';
import { type CurveCounts, hasCurve } from '../../model/lru-curve.ts';
import { countPeriodicHits } from '../../model/periodic-count.ts';
import { resultOf } from '../../model/result.ts';
import { TraceFit } from '../../model/trace-fit.ts';
import { type Query, type Rates, TrafficModel } from '../../model/traffic-model.ts';
import { type CountedPoint, countPoints, type PointLookup } from '../../sweep/recorded-curves.ts';
import { play, type Recording } from '../../workload/recording.ts';
import { hasAutoTtl, type Questions } from './questions.ts';
import type { Answer } from './results.ts';

/** A sampled cache of fewer entries than this is mostly noise. */
const FEWEST_SAMPLED = 100;
/** The length given to a trace that has no times, or none that differ. Only the ratios of its rates matter. */
const AN_INSTANT = 1e-9;
/** The policies that gain from the order of requests as LRU does. */
const ANCHORED_POLICIES = ['lru', 'fifo', 'random'];

function onCurve({ policy, freshness, model }: Query): boolean {
  return policy === 'lru' && model === 'default' && hasCurve(freshness);
}

/** The points of LRU's curve that answer a query, or correct its fit. */
function pointsFor(query: Query): Query[] {
  if (onCurve(query)) return [query];
  if (query.model !== 'default' || !ANCHORED_POLICIES.includes(query.policy)) return [];
  return anchorSchemes(query.freshness).map((freshness) => ({ ...query, policy: 'lru', freshness }));
}

function ratesOf(counts: CurveCounts): Rates {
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

function requestRate({ requests, seconds }: { requests: number; seconds: number }): number | null {
  return seconds > 0 ? requests / seconds : null;
}

function curveCaveats({ sampledShare: share, holds }: CountedPoint): string[] {
  return [
    share < 1 &&
      `LRU's curve follows ${formatPercent(share)} of the keys, so it can be a point or two off, and more below ${formatCount(FEWEST_SAMPLED / share)} entries; raise --sample-keys to make it exact.`,
    !holds && "Some objects change size or are larger than the cache, so LRU's curve in bytes is not exact.",
  ].filter((sentence) => sentence !== false);
}

function fromCurve(query: Query, point: CountedPoint): Answer {
  const method = point.sampledShare < 1 ? 'sampled-stack-distances' : 'stack-distances';
  const result = resultOf(query, ratesOf(point.counts), requestRate(point.counts));
  return { result: { ...result, method }, caveats: curveCaveats(point) };
}

export class TracePredictor {
  private readonly recording: Recording;
  private readonly questions: Questions;
  private readonly count: (queries: readonly Query[]) => PointLookup;
  private readonly expected: ReadonlySet<Query>;
  private readonly counted: PointLookup;
  private fitted: { fit: TraceFit; model: TrafficModel } | undefined;

  /** These queries share passes over the recording. Any other takes one of its own. */
  constructor(recording: Recording, questions: Questions, queries: readonly Query[], seed: number) {
    const { instances, warmup, sampleKeys } = questions;
    this.recording = recording;
    this.questions = questions;
    this.count = (some) => countPoints(recording, some.flatMap(pointsFor), { instances, warmup, sampleKeys, seed });
    this.expected = new Set(queries.filter(({ freshness }) => !hasAutoTtl(freshness)));
    this.counted = this.count([...this.expected]);
  }

  answer(query: Query): Answer {
    const { policy, size, freshness, instances } = query;
    const counted = this.expected.has(query) ? this.counted : this.count([query]);
    if (onCurve(query)) return fromCurve(query, counted(query));
    const countable = policy === 'static' && size.unit === 'entries' && instances === 1;
    if (countable && freshness.scheme === 'ttl-periodic' && freshness.ttl !== 'given') {
      return this.fromPeriods(query, freshness.ttl);
    }
    return this.fromFit(query, counted);
  }

  fit(): { fit: TraceFit; model: TrafficModel } {
    if (this.fitted) return this.fitted;
    const { recording } = this;
    const fit = new TraceFit(recording.keyLimit, recording.hints.timeline, recording.hints.warmRequests);
    for (const batch of play(recording)) fit.feed(batch);
    const seconds = recording.seconds || AN_INSTANT;
    this.fitted = { fit, model: new TrafficModel(fit.traffic(seconds), seconds) };
    return this.fitted;
  }

  private fromPeriods(query: Query, ttl: Ttl): Answer {
    const settings = { entries: query.size.amount, ttl, warmup: this.questions.warmup ?? 0 };
    const counts = countPeriodicHits(play(this.recording), this.fit().fit.requests, settings);
    return {
      result: { ...resultOf(query, ratesOf(counts), requestRate(counts)), method: 'periodic-count' },
      caveats: ["Eq. 4 starts every key's periods together, and a replay gives each key its own phase."],
    };
  }

  private fromFit(query: Query, counted: PointLookup): Answer {
    const { fit, model } = this.fit();
    const figures = fit.withPasses(model.predict(query));
    const points = pointsFor(query).map((point) => ({
      ...counted(point),
      fitted: fit.withPasses(model.predict(point)),
    }));
    const anchors = points.map(({ counts, fitted }) => ({ counted: ratesOf(counts), fitted }));
    const rates = points.length > 0 ? anchored(figures, query.freshness, anchors) : figures;
    const result = resultOf(query, rates, requestRate(points[0]?.counts ?? this.recording));
    const whole = (this.questions.warmup ?? 0) > (this.recording.hints.warmRequests ?? 0) && points.length === 0;
    const notes = whole ? [`The fit of ${query.policy} covers the whole trace, --warmup included.`] : [];
    return {
      result: { ...result, method: 'fit' },
      caveats: [...caveats(model, query, figures), ...points.flatMap(curveCaveats), ...notes],
    };
  }
}
