import type { Size } from '../base/quantities.ts';
import type { KeyClass, Traffic } from './traffic.ts';
import { meanInterval } from './update-interval.ts';
import { ZipfSampler } from './zipf.ts';

/** Five mean times of a process leave under 1% of its starting state. */
const SETTLING_TIMES = 5;
const MOST_FILLING_REQUESTS = 20e6;

/** The number of the most popular keys that fit, and the share of requests for the last of them. */
function coldestHeld({ popularity, rate }: Traffic, size: Size): { entries: number; share: number } {
  if (popularity.kind === 'zipf') {
    const entries = Math.min(size.amount, popularity.keys);
    return { entries, share: new ZipfSampler(popularity).approximateShare(entries - 1) };
  }
  let room = size.amount;
  let entries = 0;
  let last: KeyClass = popularity.classes[0];
  for (const keyClass of popularity.classes) {
    if (room <= 0 || keyClass.rate === 0) break;
    const weight = size.unit === 'bytes' ? Math.max(1, keyClass.size) : 1;
    entries += Math.min(keyClass.keys, Math.ceil(room / weight));
    room -= keyClass.keys * weight;
    last = keyClass;
  }
  return { entries, share: last.rate / rate };
}

/**
 * Enough requests for caches of this size to fill, and for their copies to have met updates, but no more than the
 * run's own length warrants. It ignores the policy and the scheme, so that all are counted on the same requests.
 */
export function defaultWarmup(traffic: Traffic, size: Size, instances: number, requests: number): number {
  const { popularity, rate, updates } = traffic;
  const { entries, share } = coldestHeld(traffic, size);
  const filling = Math.min(SETTLING_TIMES / share, Math.max(2 * requests, 20 * entries)) * instances;
  const intervals = popularity.kind === 'zipf' ? [updates] : popularity.classes.map((keyClass) => keyClass.updates);
  const slowest = intervals.reduce((most, interval) => Math.max(most, interval ? meanInterval(interval) : 0), 0);
  const ageing = Math.min(SETTLING_TIMES * slowest * rate, 2 * requests);
  return Math.ceil(Math.max(Math.min(filling, Math.max(MOST_FILLING_REQUESTS, 2 * requests)), ageing, requests / 5));
}
