import { Random } from '../base/random.ts';
import { type Batch, copyEvent, createBatch, PASS, REQUEST } from './batch.ts';
import { play, type Recording, record } from './recording.ts';

const STRATA_PER_DOUBLING = 4;
const TICKS = [60, 1, 0.1, 0.01, 0.001];

export interface KeyCensus {
  /** By key. */
  readonly requests: Uint32Array;
  readonly requestedKeys: number;
  /** Those first requested in the last quarter of the events. */
  readonly lateKeys: number;
  /** Over the requested keys, each at its first size. 0 where there are no sizes. */
  readonly meanSize: number;
  /** Over the requested keys, each at its largest size. */
  readonly totalBytes: number;
  /** The longest of the usual steps of a clock that all requests' times keep to, or 0. */
  readonly tick: number;
}

export function takeCensus(recording: Recording): KeyCensus {
  const requests = new Uint32Array(recording.keyLimit);
  const largest = new Float32Array(recording.columns.sizes ? recording.keyLimit : 0);
  const isMultiple = (time: number, step: number): boolean => Math.abs(time / step - Math.round(time / step)) < 1e-3;
  let requestedKeys = 0;
  let lateKeys = 0;
  let events = 0;
  let bytes = 0;
  let tick = 0;
  for (const { length, keys, kinds, sizes, times } of play(recording)) {
    for (let index = 0; index < length; index++) {
      events++;
      if (kinds[index] !== REQUEST) continue;
      const key = keys[index];
      while (times && tick < TICKS.length && !isMultiple(times[index], TICKS[tick])) tick++;
      if (sizes && sizes[index] > largest[key]) largest[key] = sizes[index];
      if (requests[key]++ > 0) continue;
      requestedKeys++;
      if (events > recording.events * 0.75) lateKeys++;
      bytes += sizes?.[index] ?? 0;
    }
  }
  const totalBytes = largest.reduce((sum, size) => sum + size, 0);
  const meanSize = bytes / Math.max(1, requestedKeys);
  return {
    requests,
    requestedKeys,
    lateKeys,
    meanSize,
    totalBytes,
    tick: recording.seconds > 0 ? (TICKS[tick] ?? 0) : 0,
  };
}

/** Chooses one key, at random, in each run of `stride` keys of about the same popularity, and numbers them from 1. */
function chooseKeys(requests: Uint32Array, stride: number): { chosen: Int32Array; count: number } {
  const random = new Random(stride, 'key sample');
  const seen = new Int32Array(33 * STRATA_PER_DOUBLING);
  const turn = new Int32Array(seen.length);
  const chosen = new Int32Array(requests.length);
  let count = 0;
  for (let key = 0; key < requests.length; key++) {
    if (requests[key] === 0) continue;
    const stratum = Math.floor(Math.log2(requests[key]) * STRATA_PER_DOUBLING);
    const place = seen[stratum]++ % stride;
    if (place === 0) turn[stratum] = random.below(stride);
    if (place === turn[stratum]) chosen[key] = ++count;
  }
  return { chosen, count };
}

/**
 * The events that a cache sees of one key in `stride`. A cache `stride` times smaller misses about as often on them (Waldspurger
 * et al., "Cache Modeling and Optimization using Miniature Simulations"). Choosing within bands of popularity, not by
 * a hash, keeps the sample's mix of hot and cold keys close to the whole's.
 */
export async function sampleKeys(whole: Recording, stride: number, census = takeCensus(whole)): Promise<Recording> {
  const { chosen, count } = chooseKeys(census.requests, stride);
  // Dense numbers keep each replay's tables small, but ranks, values and drawn updates go by a key's own number.
  const renumbers = !whole.hints.ranks && !whole.hints.values && !whole.hints.timeline;
  async function* batches(): AsyncIterable<Batch> {
    const sample = createBatch(whole.columns);
    sample.keyLimit = renumbers ? count : whole.keyLimit;
    for (const batch of play(whole)) {
      for (let index = 0; index < batch.length; index++) {
        const number = chosen[batch.keys[index]];
        if (number === 0 || batch.kinds[index] === PASS) continue;
        copyEvent(batch, index, sample);
        if (renumbers) sample.keys[sample.length - 1] = number - 1;
        if (sample.length < sample.keys.length) continue;
        yield sample;
        sample.length = 0;
      }
    }
    yield sample;
  }
  return { ...(await record({ columns: whole.columns, hints: () => whole.hints, batches })), keyStride: stride };
}
