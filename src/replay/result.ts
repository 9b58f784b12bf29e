import type { Columns } from '../workload/batch.ts';
import type { Result } from '../workload/results.ts';
import type { ReplaySetup, ServerSetup } from './setup.ts';
import { bodiesOf, type Tally } from './tally.ts';

/** A result that comes from a replay, with the counts behind it. */
export interface ReplayResult extends Result {
  readonly requests: number;
  readonly hits: number;
  readonly staleHits: number;
  readonly pushes: number;
  readonly signals: number;
  /** With a fetch time: the requests that waited for a fetch or a push which was already under way. */
  readonly coalesced?: number;
  /** The server whose model was replayed, if the cache was not ours. */
  readonly server?: ServerSetup['name'];
}

type Replayed = Pick<ReplaySetup, 'policy' | 'size' | 'freshness' | 'autoRenewed' | 'server' | 'fetchTime'>;

export function replayResult(setup: Replayed, tally: Tally, columns: Columns): ReplayResult {
  const { policy, size, freshness, autoRenewed, server, fetchTime } = setup;
  const { requests, hits, staleHits, pushes, signals, seconds } = tally;
  const perSecond = (count: number): number | null => (columns.times && seconds > 0 ? count / seconds : null);
  return {
    ...(server ? { server: server.name } : {}),
    policy,
    size: size.amount,
    sizeUnit: size.unit,
    freshness,
    ...(autoRenewed === undefined ? {} : { renewed: autoRenewed }),
    hitRatio: hits / requests,
    staleRatio: staleHits / requests,
    waitRatio: tally.waits / requests,
    ...(tally.bytesRequested > 0 ? { byteHitRatio: tally.bytesHit / tally.bytesRequested } : {}),
    ...(tally.valueRequested > 0 ? { valueHitRatio: tally.valueHit / tally.valueRequested } : {}),
    originLoad: perSecond(bodiesOf(tally)),
    originSignals: perSecond(signals),
    requests,
    hits,
    staleHits,
    pushes,
    signals,
    ...(fetchTime ? { fetchTime, coalesced: tally.coalesced } : {}),
  };
}
