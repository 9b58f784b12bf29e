// Rows for a trace: counted where one pass can count them, and otherwise from the equations at the trace's rates.
import { formatCount, formatPercent } from '../base/format.ts';
import type { Ttl } from '../base/quantities.ts';
import { parseFreshness } from '../freshness/spec.ts';
import { caveats } from '../model/caveats.ts';
import { type CurveCounts, hasCurve } from '../model/lru-curve.ts';
import { countPeriodicHits } from '../model/periodic-count.ts';
import { TraceFit } from '../model/trace-fit.ts';
import { type Query, TrafficModel } from '../model/traffic-model.ts';
import { play, type Recording } from '../workload/recording.ts';
import { type RecordedCurve, recordedCurve } from './predict-curves.ts';
import { solveQuery } from './predict-equations.ts';
import { hasAutoTtl, type Questions, spreadSizes } from './predict-options.ts';
import { type Answer, type Independence, resultOf } from './predict-results.ts';
import type { Result } from './results.ts';

const NONE = parseFreshness('none', '--freshness');
const COMPARED_SIZES = 40;
/** Below this many entries, sampled or not, differences say more about the method than about the trace. */
const FEWEST_COMPARED = 30;
/** A trace whose LRU curve is within this of the fitted one is close to independent requests. */
const CLOSE = 0.02;
/** A sampled cache of fewer entries than this is mostly noise. */
const FEWEST_SAMPLED = 100;

function onCurve({ policy, freshness, model }: Query): boolean {
  return policy === 'lru' && model === 'default' && hasCurve(freshness) && !hasAutoTtl(freshness);
}

function countedResult(query: Query, counts: CurveCounts): Result {
  const { requests, seconds, bytesRequested } = counts;
  const figures = {
    hit: counts.hits / requests,
    stale: counts.staleHits / requests,
    wait: counts.waits / requests,
    pushes: counts.pushes / requests,
    signals: counts.signals / requests,
    byteHit: bytesRequested > 0 ? counts.bytesHit / bytesRequested : undefined,
    renewed: undefined,
  };
  return resultOf(query, figures, seconds > 0 ? requests / seconds : null);
}

export function describeIndependence({ distance, size, hitRatio, fittedHitRatio }: Independence): string {
  const verdict = distance <= CLOSE ? 'is close to that' : 'is far from that, so use simulate for those rows';
  const evidence = `at ${formatCount(size)} entries LRU hits ${formatPercent(hitRatio)}, and the fit says ${formatPercent(fittedHitRatio)}`;
  return `Fitted rows assume independent requests and updates. This trace ${verdict}: at worst, ${evidence}.`;
}

export class TracePredictor {
  private readonly recording: Recording;
  private readonly questions: Questions;
  private readonly queries: readonly Query[];
  private readonly seed: number;
  private readonly curves = new Map<string, RecordedCurve>();
  private fitted: { fit: TraceFit; model: TrafficModel } | undefined;

  /** It reads the recording once for each kind of answer that these queries need. */
  constructor(recording: Recording, questions: Questions, queries: readonly Query[], seed: number) {
    this.recording = recording;
    this.questions = questions;
    this.queries = queries;
    this.seed = seed;
  }

  answer(query: Query): Answer {
    if (onCurve(query)) return this.fromCurve(query);
    const { policy, size, freshness, instances } = query;
    const countable = policy === 'static' && size.unit === 'entries' && instances === 1 && !hasAutoTtl(freshness);
    if (countable && freshness.scheme === 'ttl-periodic' && freshness.ttl !== 'given') {
      return this.fromPeriods(query, freshness.ttl);
    }
    const { model } = this.fit();
    const solved = solveQuery(model, query, this.questions.maxStale);
    const rate = this.recording.seconds > 0 ? model.traffic.rate : null;
    const ttl = solved.ttl !== undefined && { ttl: solved.ttl };
    return {
      result: { ...resultOf(query, solved.figures, rate), method: 'fit', ...ttl },
      caveats: [
        ...caveats(model, solved.query, solved.figures),
        ...(this.questions.warmup ? ['Fitted rows cover the whole trace, whatever --warmup says.'] : []),
      ],
    };
  }

  independence(): Independence {
    const { model } = this.fit();
    const { warmup, instances, sampleKeys } = this.questions;
    const plain = { schemes: [NONE], sampleKeys, seed: this.seed };
    const curve = warmup || instances > 1 ? recordedCurve(this.recording, plain) : this.curve('entries');
    const { keys } = model.population;
    const fewest = Math.min(keys, FEWEST_COMPARED / curve.sampledShare);
    const sizes = spreadSizes(keys, COMPARED_SIZES).filter(({ amount }) => amount >= fewest);
    const gaps = sizes.map((size): Independence => {
      const { hits, requests } = curve.countsAt(NONE, size.amount);
      const fittedHitRatio = model.predict({ policy: 'lru', size, freshness: NONE }).hit;
      const hitRatio = hits / requests;
      return { distance: Math.abs(hitRatio - fittedHitRatio), size: size.amount, hitRatio, fittedHitRatio };
    });
    return gaps.reduce((widest, gap) => (gap.distance > widest.distance ? gap : widest));
  }

  private curve(unit: 'entries' | 'bytes'): RecordedCurve {
    const known = this.curves.get(unit);
    if (known) return known;
    const { instances, warmup, sampleKeys } = this.questions;
    const queries = this.queries.filter((query) => onCurve(query) && query.size.unit === unit);
    const schemes = [NONE, ...new Set(queries.map(({ freshness }) => freshness))];
    const byteSizes = unit === 'bytes' ? queries.map(({ size }) => size.amount) : undefined;
    const curve = recordedCurve(this.recording, { schemes, byteSizes, instances, warmup, sampleKeys, seed: this.seed });
    this.curves.set(unit, curve);
    return curve;
  }

  private fromCurve(query: Query): Answer {
    const { size, freshness } = query;
    const curve = this.curve(size.unit);
    const share = curve.sampledShare;
    const notes = [
      share < 1 &&
        `LRU's figures come from ${formatPercent(share)} of the keys. They can be a point or two off, and more below ${formatCount(FEWEST_SAMPLED / share)} entries; raise --sample-keys to make them exact.`,
      !curve.holdsAt(size) &&
        "Some objects change size or are larger than the cache, so LRU's figures in bytes are not exact; use --check.",
    ];
    const result = countedResult(query, curve.countsAt(freshness, size.amount));
    return {
      result: { ...result, method: share < 1 ? 'sampled-stack-distances' : 'stack-distances' },
      caveats: notes.filter((note) => note !== false),
    };
  }

  private fromPeriods(query: Query, ttl: Ttl): Answer {
    const settings = { entries: query.size.amount, ttl, warmup: this.questions.warmup ?? 0 };
    const counts = countPeriodicHits(play(this.recording), this.fit().fit.requests, settings);
    return {
      result: { ...countedResult(query, counts), method: 'periodic-count' },
      caveats: ["Eq. 4 starts every key's periods together, and a replay gives each key its own phase."],
    };
  }

  private fit(): { fit: TraceFit; model: TrafficModel } {
    if (this.fitted) return this.fitted;
    const { recording } = this;
    const fit = new TraceFit(recording.keyLimit, recording.hints.timeline);
    for (const batch of play(recording)) fit.feed(batch);
    // Where there are no times, only the ratios of rates matter.
    const seconds = recording.seconds || 1;
    this.fitted = { fit, model: new TrafficModel(fit.traffic(seconds), seconds) };
    return this.fitted;
  }
}
