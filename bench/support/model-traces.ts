// The errors of predictions for traces, against replays of the whole.
import { parseAnalysisOptions } from '../../src/analysis/options.ts';
import { PREDICT_OPTIONS } from '../../src/analysis/predict/options.ts';
import { queriesOf, questionsOf } from '../../src/analysis/predict/questions.ts';
import { TraceEstimates } from '../../src/analysis/predict/trace-estimates.ts';
import { TraceReplays } from '../../src/analysis/predict/trace-replays.ts';
import { predict } from '../../src/analysis/predict.ts';
import { parseFreshness } from '../../src/freshness/spec.ts';
import type { Rates } from '../../src/model/traffic-model.ts';
import { openSource, type TraceSource } from '../../src/trace/source.ts';
import { discard, record } from '../../src/workload/recording.ts';
import { meanAndWorst, recordAsTrace, zipfTraffic } from './model-replay.ts';

type Pair = readonly [ours: Pick<Rates, 'hit' | 'stale'>, replayed: Pick<Rates, 'hit' | 'stale'>];

function errorsOf(pairs: readonly Pair[]): string {
  const hits = meanAndWorst(pairs.map(([ours, replayed]) => ours.hit - replayed.hit));
  const stale = pairs.filter(([, { stale }]) => stale > 0).map(([ours, replayed]) => ours.stale / replayed.stale - 1);
  return `hits ${hits} (points), stale reads ${meanAndWorst(stale)} (relative)`;
}

/** A trace with no times gets 10 requests a second, and one with no updates gets 10 for each key in its length. */
export async function measureTrace(trace: string): Promise<void> {
  const { duration, requests, updates } = (await predict({ trace })).workload;
  const seconds = duration ?? requests / 10;
  const ttl = `${Math.ceil(seconds / 100)}s`;
  const options = {
    trace,
    rate: duration === null ? 10 : undefined,
    updates: updates ? undefined : `exp:${Math.ceil(seconds / 10)}s`,
    policy: 'lru,fifo,random,static',
    size: [100, 1000, 5000],
    freshness: ['none', 'remove', 'renew-top:100', `ttl-miss:${ttl}`, `ttl-periodic:${ttl}`],
  };
  const { results, independence } = await predict({ ...options, check: true });
  const questions = questionsOf(parseAnalysisOptions('predict', PREDICT_OPTIONS, options));
  const recording = await record(((await openSource(questions)) as TraceSource).workload);
  const queries = queriesOf(questions, recording.keyLimit);
  const estimates = new TraceEstimates(recording, questions, queries, 1);
  const replayed = results.map(({ check }) => ({ hit: check?.hitRatio ?? 0, stale: check?.staleRatio ?? 0 }));
  const replaced = results.filter(({ method }) => method.endsWith('replay')).length;
  console.log(`${trace}: distance ${independence?.distance.toFixed(2)}, ${replaced} of ${results.length} replaced`);
  console.log(
    `  as given: ${errorsOf(results.map((row, at) => [{ hit: row.hitRatio, stale: row.staleRatio }, replayed[at]]))}`,
  );
  console.log(
    `  unconfirmed: ${errorsOf(queries.map((query, at) => [estimates.estimate(query).rates, replayed[at]]))}`,
  );
  discard(recording);
}

export async function measureSampledReplays(): Promise<void> {
  const queries = ['lru', 'fifo', 'static'].flatMap((policy) =>
    [10_000, 100_000].flatMap((amount) =>
      ['remove', 'ttl-miss:60s'].map((text) => ({
        policy,
        size: { amount, unit: 'entries' } as const,
        freshness: parseFreshness(text),
      })),
    ),
  );
  for (const exponent of [0.6, 0.8, 1]) {
    const traffic = zipfTraffic(500_000, exponent, 1000, 'exp:5m');
    const recording = await recordAsTrace(traffic, 2e6);
    const [sampled, whole] = [new TraceReplays(recording, 0, 1), new TraceReplays(recording, 0, 1)];
    await sampled.drawSamples(queries);
    const pairs = queries.flatMap((query): Pair[] => {
      const estimate = sampled.replay(query);
      return estimate.method === 'sampled-replay' ? [[estimate, whole.replay(query)]] : [];
    });
    console.log(`Zipf ${exponent}: samples settled ${pairs.length} of ${queries.length}; ${errorsOf(pairs)}`);
    sampled.close();
    discard(recording);
  }
}
