// Rows for a trace. Equations assume what no trace quite does, so a replay confirms each figure or takes its place.
import { chooseRenewed } from '../../freshness/auto-renewed.ts';
import { longestWithin } from '../../model/longest-ttl.ts';
import { resultOf } from '../../model/result.ts';
import type { Query, Rates } from '../../model/traffic-model.ts';
import type { Recording } from '../../workload/recording.ts';
import { hasAutoTtl, type Questions, withTtl } from './questions.ts';
import { type Answer, finiteOrNull } from './results.ts';
import { OFFLINE_BOUND_NOTE, offlineBound } from './trace-bound.ts';
import { type Estimate, onCurve, TraceEstimates } from './trace-estimates.ts';
import { TraceReplays } from './trace-replays.ts';

/** A figure is confirmed within this share of a replay's, and a hit ratio must also be within a point. */
const CONFIRMED = { share: 0.05, points: 0.01 };
/** Requests with one timestamp can be stale under any TTL above 0, so the search for one must end somewhere. */
const SHORTEST_TTL = 0.001;
const NO_BOUND = 'The published bound assumes independent requests, so a policy can beat it on a trace.';

function confirms(replayed: Rates, estimated: Rates): boolean {
  const near = (figure: (rates: Rates) => number, most = Number.POSITIVE_INFINITY): boolean =>
    Math.abs(figure(estimated) - figure(replayed)) <= Math.min(most, CONFIRMED.share * figure(replayed));
  return (
    near(({ hit }) => hit, CONFIRMED.points) &&
    near(({ byteHit }) => byteHit ?? 0, CONFIRMED.points) &&
    near(({ wait }) => wait, CONFIRMED.points) &&
    near(({ stale }) => stale) &&
    near(({ hit, pushes }) => 1 - hit + pushes) &&
    near(({ signals }) => signals)
  );
}

export function withRenewed(query: Query, renewed: number | undefined): Query {
  const { freshness } = query;
  return freshness.scheme === 'renew-top' && renewed !== undefined
    ? { ...query, freshness: { ...freshness, renewed } }
    : query;
}

/** The TTL for a query that leaves it as `auto`. */
export function chooseTtl(asked: Query, maxStale: number, staleAt: (query: Query) => number): number | undefined {
  if (!hasAutoTtl(asked.freshness)) return undefined;
  const usable = (seconds: number): number => (seconds < SHORTEST_TTL ? 0 : seconds);
  return usable(longestWithin((seconds) => staleAt(withTtl(asked, usable(seconds))), maxStale));
}

export class TracePredictor {
  readonly estimates: TraceEstimates;
  private readonly replays: TraceReplays;
  private readonly recording: Recording;
  private readonly questions: Questions;
  private readonly seed: number;

  constructor(recording: Recording, questions: Questions, queries: readonly Query[], seed: number) {
    this.estimates = new TraceEstimates(recording, questions, queries, seed);
    this.replays = new TraceReplays(recording, questions.warmup ?? 0, seed);
    this.recording = recording;
    this.questions = questions;
    this.seed = seed;
  }

  async answerAll(queries: readonly Query[]): Promise<Answer[]> {
    try {
      await this.replays.drawSamples(queries.filter((query) => this.needsReplay(query)));
      return queries.map((query) => this.answer(query));
    } finally {
      this.replays.close();
    }
  }

  private needsReplay(query: Query): boolean {
    if (query.policy === 'bound') return false;
    return !onCurve(query) || hasAutoTtl(query.freshness) || !this.estimates.estimate(query).certain;
  }

  private answer(asked: Query): Answer {
    const ttl = chooseTtl(asked, this.questions.maxStale, (query) => this.staleAt(query));
    const query = ttl === undefined ? asked : withTtl(asked, ttl);
    const maxStale = ttl === undefined ? 1 : this.questions.maxStale;
    const { rates, method, notes } =
      query.model === 'default' ? this.confirmed(query, maxStale) : this.published(query);
    const { requests, seconds } = this.replays.totals;
    const result = resultOf(query, rates, seconds > 0 ? requests / seconds : null);
    return { result: { ...result, method, ...(ttl !== undefined && { ttl: finiteOrNull(ttl) }) }, caveats: notes };
  }

  private staleAt(query: Query): number {
    if (query.model !== 'default') return this.estimates.estimate(query).rates.stale;
    return query.policy === 'bound' ? this.bound(query).stale : this.replays.replay(query).staleAtMost;
  }

  private bound(query: Query): Rates {
    return offlineBound(this.recording, query, this.questions.warmup ?? 0, this.seed);
  }

  private confirmed(asked: Query, maxStale: number): Omit<Estimate, 'certain'> {
    const { policy, freshness } = asked;
    if (policy === 'bound') return { rates: this.bound(asked), method: 'offline-bound', notes: [OFFLINE_BOUND_NOTE] };
    const renewed =
      freshness.scheme === 'renew-top' && freshness.renewed === 'auto'
        ? chooseRenewed(this.recording.keyLimit, (count) => this.replays.replay(withRenewed(asked, count)).hit)
        : undefined;
    const query = withRenewed(asked, renewed);
    const estimate = this.estimates.estimate(query);
    if (estimate.certain) return estimate;
    const replayed = this.replays.replay(query);
    const holds = confirms(replayed, estimate.rates) && estimate.rates.stale <= maxStale;
    const chosen = holds ? estimate : { rates: replayed, method: replayed.method, notes: [] };
    return { ...chosen, rates: { ...chosen.rates, renewed } };
  }

  /** The figures stay as published, and a replay can only add a warning. */
  private published(query: Query): Estimate {
    const estimate = this.estimates.estimate(query);
    const { policy, freshness, model } = query;
    const { rates, notes } = estimate;
    if (policy === 'bound') return { ...estimate, notes: [NO_BOUND] };
    const replayed = this.replays.replay(withRenewed(query, rates.renewed));
    if (confirms(replayed, rates)) return estimate;
    const gap = `--model ${model} does not hold for ${policy} under ${freshness.text} on this trace; add --check to see a replay's figures, or leave out --model.`;
    return { ...estimate, notes: [...notes, gap] };
  }
}
