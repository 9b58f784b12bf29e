// The bytes that a cache of so many entries needs. Entries times a mean size is no answer: hot objects are not typical.

import type { KeyCensus } from '../workload/key-sample.ts';
import { byteLadder } from './ladders.ts';
import { hitNoise } from './noise.ts';
import type { Trial, Trials } from './trial.ts';

/** A cache in bytes evicts a little differently, so it may fall short by this share of the noise. */
const SLACK = 0.25;

/** A round number of bytes in which the same policy and scheme get the same hits, found by replays. */
export async function measureBytes(trials: Trials, trial: Trial, census: KeyCensus, requests: number): Promise<number> {
  const { policy, size, freshness, rates } = trial;
  const ladder = byteLadder(1, census.totalBytes);
  const hitsAt = async (index: number): Promise<number> =>
    (await trials.run(policy, ladder[index], freshness)).rates.hits;
  const noise = hitNoise(rates.hits, requests);
  const suffices = async (index: number): Promise<boolean> => (await hitsAt(index)) >= rates.hits - noise * SLACK;

  const typical = Math.min(census.totalBytes, size.amount * census.meanSize);
  const start = ladder.findIndex(({ amount }) => amount >= typical);
  const isEnough = await suffices(start);
  if (isEnough && (await hitsAt(start)) <= rates.hits + noise) return ladder[start].amount;
  // Each replay is of the whole trace, and the answer is usually near, so it steps away in growing strides.
  let [short, enough] = isEnough ? [-1, start] : [start, ladder.length - 1];
  for (let stride = 1; enough - short > 1; stride *= 2) {
    const step = Math.min(stride, (enough - short) >> 1);
    const index = isEnough ? enough - step : short + step;
    if (await suffices(index)) enough = index;
    else short = index;
  }
  return ladder[enough].amount;
}
