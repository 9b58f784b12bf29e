// The bytes that a cache of so many entries needs. Entries times a mean size is no answer: hot objects are not typical.

import type { KeyCensus } from '../workload/key-sample.ts';
import { byteLadder } from './ladders.ts';
import { hitNoise } from './noise.ts';
import { bisect } from './search.ts';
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
  if (!(await suffices(start))) {
    const above = ladder.length - 1 - (start + 1);
    return ladder[Math.min(ladder.length - 1, start + 1 + (await bisect(above, (step) => suffices(start + 1 + step))))]
      .amount;
  }
  return ladder[(await hitsAt(start)) <= rates.hits + noise ? start : await bisect(start, suffices)].amount;
}
