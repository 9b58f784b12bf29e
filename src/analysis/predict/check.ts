// A replay beside each prediction.
import { formatCount, spellTtl } from '../../base/format.ts';
import type { Size } from '../../base/quantities.ts';
import { parseFreshness } from '../../freshness/spec.ts';
import type { TrafficModel } from '../../model/traffic-model.ts';
import { parsePolicy } from '../../policy/catalog.ts';
import { replayAll } from '../../replay/replay.ts';
import { replayResult } from '../../replay/result.ts';
import { SWEEP_OPTIONS } from '../../sweep/options.ts';
import type { SyntheticSource } from '../../trace/source.ts';
import { play, type Recording } from '../../workload/recording.ts';
import type { Result } from '../../workload/results.ts';
import { simulateSource } from '../simulate.ts';
import type { Questions } from './questions.ts';
import type { PredictedResult } from './results.ts';

/** Replays rows that differ only in size. */
export type Replayer = (policy: string, freshness: string, rows: readonly Result[]) => Promise<readonly Result[]>;

const sizeOf = ({ size, sizeUnit }: Result): Size => ({ amount: size, unit: sizeUnit });

/** A few hot keys make most stale hits, so it takes this many of their updates to measure those within a few percent. */
const FEWEST_UPDATES = 200;

/** A warning, if a replay of this many requests is too short to check a stale ratio. */
export function shortReplay({ population, traffic }: TrafficModel, requests: number): string[] {
  const updates = population.between(0, population.keys).find((group) => group.updates)?.updates;
  const enough = FEWEST_UPDATES * (updates?.mean ?? 0) * traffic.rate;
  if (requests >= enough) return [];
  const cause = `The replay spans under ${FEWEST_UPDATES} updates of its hottest keys, so the replayed stale ratio is noisy`;
  return [`${cause}; raise --requests to ${formatCount(enough)}.`];
}

export function syntheticReplayer(source: SyntheticSource, questions: Questions): Replayer {
  const shared = { ...questions, threads: SWEEP_OPTIONS.threads.default, queue: undefined, onProgress: undefined };
  return async (policy, freshness, rows) => {
    const caches = { policy: [parsePolicy(policy)], freshness: [parseFreshness(freshness)], size: rows.map(sizeOf) };
    return (await simulateSource(source, { ...shared, ...caches, perKey: 0 })).results;
  };
}

export function traceReplayer(recording: Recording, { instances, warmup = 0 }: Questions, seed: number): Replayer {
  return async (policy, freshness, rows) =>
    rows.map((row) => {
      const setup = { policy, size: sizeOf(row), freshness, instances, warmup, seed };
      return replayResult(setup, replayAll(setup, recording.hints, () => play(recording)).counted, recording.columns);
    });
}

/** With the count or the TTL that the model chose. */
function schemeOf({ freshness, renewed, ttl }: PredictedResult): string {
  if (renewed !== undefined) return freshness.replace(/auto/i, String(renewed));
  if (ttl === undefined) return freshness;
  return ttl === null ? 'none' : `${freshness.split(':')[0]}:${spellTtl({ amount: ttl, unit: 'seconds' })}`;
}

function relativeError(predicted: number | null, replayed: number | null): number | null {
  if (predicted === null || replayed === null) return null;
  if (replayed === 0) return predicted === 0 ? 0 : null;
  return predicted / replayed - 1;
}

function checked(row: PredictedResult, { hitRatio, staleRatio, originLoad }: Result): PredictedResult {
  const hitError = relativeError(row.hitRatio, hitRatio);
  const staleError = relativeError(row.staleRatio, staleRatio);
  const loadError = relativeError(row.originLoad, originLoad);
  return { ...row, check: { hitRatio, staleRatio, originLoad, hitError, staleError, loadError } };
}

/** `bound` cannot run, so its rows stay as they are. */
export async function withChecks(rows: readonly PredictedResult[], replay: Replayer): Promise<PredictedResult[]> {
  const alike = new Map<string, PredictedResult[]>();
  for (const row of rows.filter(({ policy }) => policy !== 'bound')) {
    const name = `${row.policy} ${schemeOf(row)}`;
    if (!alike.get(name)?.push(row)) alike.set(name, [row]);
  }
  const done = new Map<PredictedResult, PredictedResult>();
  for (const group of alike.values()) {
    const replayed = await replay(group[0].policy, schemeOf(group[0]), group);
    for (const [index, row] of group.entries()) done.set(row, checked(row, replayed[index]));
  }
  return rows.map((row) => done.get(row) ?? row);
}
