// Plans from replays. A long workload is explored on a sample of its keys, and the finalists are replayed whole.
import { formatCount } from '../base/format.ts';
import type { Size } from '../base/quantities.ts';
import { parsePolicy } from '../policy/catalog.ts';
import type { OnProgress } from '../sweep/options.ts';
import type { Sweep } from '../sweep/sweep.ts';
import { type KeyCensus, sampleKeys } from '../workload/key-sample.ts';
import { discard, type Recording } from '../workload/recording.ts';
import type { Plan } from './answer.ts';
import { choose, confirm } from './choose.ts';
import { conclude, type Extras } from './conclude.ts';
import { measureBytes } from './memory.ts';
import { lruHitsOf, type Run, replayedTrials, replayStretches } from './replayed.ts';
import type { Search } from './search.ts';
import type { Space } from './space.ts';
import { identify, type Trial } from './trial.ts';

/** A search makes several hundred replays, which take a few seconds in all at this length. */
const MOST_EVENTS_UNSAMPLED = 300_000;
const EVENTS_SAMPLED = 100_000;
/** Up to this many events, every policy gets its own TTLs and renewed count. Beyond, only the leaders do. */
const EVENTS_TUNED_IN_FULL = 200_000;
const LEADERS_TUNED = 2;
/** The share of keys that are first seen in the last quarter of a trace which is too short to have seen most. */
const STILL_GROWING = 0.15;
/** Sampling errs too much on fewer keys, or with a smaller cache. */
const LEAST_SAMPLED_KEYS = 5000;
const LEAST_SAMPLED_ENTRIES = 200;

export interface ReplayedPlanning extends Extras {
  readonly onProgress: OnProgress | undefined;
  readonly sweep: Sweep;
  readonly census: KeyCensus;
  readonly run: Run;
  readonly space: Space;
  readonly search: Omit<Search, 'trials'>;
  /** Never sample. */
  readonly exact: boolean;
}

function strideFor({ sweep, census, exact }: ReplayedPlanning, size: Size | undefined): number {
  const { events } = sweep.recording;
  const wanted = events < MOST_EVENTS_UNSAMPLED ? 1 : Math.round(events / EVENTS_SAMPLED);
  const entries = size && size.amount / (size.unit === 'bytes' ? Math.max(1, census.meanSize) : 1);
  const allowed = Math.min(
    census.requestedKeys / LEAST_SAMPLED_KEYS,
    (entries ?? Number.POSITIVE_INFINITY) / LEAST_SAMPLED_ENTRIES,
  );
  return exact ? 1 : Math.max(1, Math.min(wanted, Math.floor(allowed)));
}

function samplingError(explored: Search, confirmed: Search): number {
  const estimates = new Map(explored.trials.finished.map((trial) => [identify(trial), trial.rates.hits]));
  const errors = confirmed.trials.finished.map(
    (trial) => (estimates.get(identify(trial)) ?? trial.rates.hits) - trial.rates.hits,
  );
  return Math.max(...errors.map(Math.abs));
}

export async function planByReplay(planning: ReplayedPlanning): Promise<Omit<Plan, 'workload'>> {
  const { sweep, census, run, space, onProgress } = planning;
  const whole = sweep.recording;
  let replays = 0;
  const searchOn = (events: Recording): Search => {
    const stage = events === whole ? 'replays' : 'replays of a sample';
    const onTrial = (): void => onProgress?.({ stage: `searching: ${formatCount(++replays)} ${stage}` });
    return { ...planning.search, trials: replayedTrials(sweep, run, onTrial, events) };
  };
  const confirmed = searchOn(whole);

  for (let stride = strideFor(planning, space.sizesGiven ? space.sizes?.[0] : undefined); ; ) {
    const events = stride === 1 ? whole : await sampleKeys(whole, stride, census);
    try {
      const sampled = events !== whole;
      const explored = { ...(sampled ? searchOn(events) : confirmed), lruHits: lruHitsOf(events, whole, run) };
      const tuned = whole.events <= EVENTS_TUNED_IN_FULL || planning.exact ? Number.POSITIVE_INFINITY : LEADERS_TUNED;
      const estimated = await choose(explored, space, tuned, sampled);
      const exploredSize = estimated.finalists[0].size;
      const finer = strideFor(planning, exploredSize);
      if (finer * 2 <= stride) {
        stride = finer;
        continue;
      }
      const choice = sampled ? await confirm(confirmed, space, estimated) : estimated;
      const limit = run.server || run.fetchTime ? undefined : parsePolicy('belady');
      // Its own trials keep sizes in bytes out of the results.
      const bytesOf = (trial: Trial): Promise<number> =>
        measureBytes(searchOn(whole).trials, trial, census, whole.requests);
      const findings = {
        space,
        choice,
        explored,
        confirmed,
        exploredSize,
        limit,
        timed: whole.columns.times,
        hasPasses: whole.passes > 0,
        stretchesOf: (trial: Trial) => replayStretches(sweep, run, trial),
        // An HTTP cache's TTLs are no longer than its log, which bounds what it can use.
        isGrowing: census.lateKeys > census.requestedKeys * STILL_GROWING && (run.server?.name ?? 'redis') === 'redis',
        ...(census.meanSize > 0 && !run.server && { bytesOf }),
      };
      const plan = await conclude(findings, planning);
      return {
        ...plan,
        ...(census.meanSize > 0 ? { meanObjectSize: census.meanSize } : {}),
        ...(sampled ? { sampling: { stride, hitRatioError: samplingError(explored, confirmed) } } : {}),
      };
    } finally {
      if (events !== whole) discard(events);
    }
  }
}
