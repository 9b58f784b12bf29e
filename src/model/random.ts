// Random eviction: a copy goes at a constant hazard, one over the characteristic time.
import { type HitAges, TAIL_LENGTHS, tailMarks } from './hit-ages.ts';
import { IdleTimer } from './idle-timer.ts';
import { anyArrival, decayArea, meanAnyArrival, oddsToShare } from './numeric.ts';
import type { Residency } from './residency.ts';
import type { UpdateLaw } from './update-law.ts';

function held(rate: number, time: number): number {
  return oddsToShare(rate * time);
}

function missAges(rate: number, time: number, ttl: number): HitAges {
  const hitsPerMiss = rate * decayArea(1 / time, ttl);
  return {
    hit: oddsToShare(hitsPerMiss),
    density: (age) => (rate * Math.exp(-age / time)) / (1 + hitsPerMiss),
    marks: tailMarks(0, time),
    end: Math.min(ttl, TAIL_LENGTHS * time),
  };
}

function requestAges(rate: number, time: number, ttl: number): HitAges {
  const timer = new IdleTimer(rate, ttl);
  const hit = held(rate, time) * anyArrival((rate + 1 / time) * ttl);
  return {
    hit,
    density: (age) => (1 - hit) * rate * Math.exp(-age / time) * timer.survival(age),
    marks: [...timer.marks(), ...tailMarks(0, time)],
    end: Math.min(timer.end, TAIL_LENGTHS * time),
  };
}

/** From each expiry, the chance of a valid copy rises to `held` at the rate of requests plus evictions. */
function periodicAges(rate: number, time: number, ttl: number): HitAges {
  const settled = held(rate, time);
  const pace = rate + 1 / time;
  const missesBy = (phase: number): number => settled * (phase / time + settled * anyArrival(pace * phase));
  return {
    hit: settled * meanAnyArrival(pace * ttl),
    density: (age) => (Math.exp(-age / time) * missesBy(ttl - age)) / ttl,
    marks: [...tailMarks(0, time), ttl - 4 / pace],
    end: Math.min(ttl, TAIL_LENGTHS * time),
  };
}

/** Neither an eviction nor an update has come since the last request. */
function revalidated(rate: number, time: number, updates: UpdateLaw): number {
  return rate * updates.unchangedArea(rate + 1 / time, Number.POSITIVE_INFINITY);
}

export const RANDOM: Residency = {
  held,
  ages: { 'ttl-miss': missAges, 'ttl-request': requestAges, 'ttl-periodic': periodicAges },
  outlasts: (_rate, time, gap) => Math.exp(-gap / time),
  revalidated,
  removed(rate, time, updates) {
    const share = revalidated(rate, time, updates);
    return { held: share, removals: Math.max(0, rate * (1 - share) - share / time) };
  },
};
