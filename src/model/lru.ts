// LRU: a copy goes once it has been idle for the characteristic time (Che et al.).
import type { HitAges } from './hit-ages.ts';
import { IdleTimer } from './idle-timer.ts';
import { anyArrival, meanAnyArrival, oddsToShare } from './numeric.ts';
import type { Residency } from './residency.ts';
import type { UpdateLaw } from './update-law.ts';

/** Each miss is followed by the hits of one life (Hasslinger et al., Eqs. 5-7, in continuous time). */
function lifeAges(rate: number, idleLimit: number, ageLimit: number): HitAges {
  const timer = new IdleTimer(rate, idleLimit);
  const hitsPerMiss = rate * timer.meanLife(ageLimit);
  return {
    hit: oddsToShare(hitsPerMiss),
    density: (age) => (rate * timer.survival(age)) / (1 + hitsPerMiss),
    marks: timer.marks(),
    end: Math.min(ageLimit, timer.end),
  };
}

/** Eq. 8 in continuous time. A hit at some age comes from a miss at least that long before the period ends. */
function periodicAges(rate: number, time: number, ttl: number): HitAges {
  const timer = new IdleTimer(rate, time);
  const reach = Math.min(time, ttl);
  const settledMissRate = rate * Math.exp(-rate * reach);
  const missesBy = (phase: number): number =>
    anyArrival(rate * Math.min(phase, reach)) + settledMissRate * Math.max(0, phase - reach);
  return {
    hit: (reach / ttl) * meanAnyArrival(rate * reach) + (1 - reach / ttl) * anyArrival(rate * reach),
    density: (age) => (timer.survival(age) * missesBy(ttl - age)) / ttl,
    marks: [...timer.marks(), ttl - Math.min(reach, 4 / rate)],
    end: Math.min(ttl, timer.end),
  };
}

/** Zheng et al., Eqs. 18 and 20: the last request came within the characteristic time, and no update since. */
function revalidated(rate: number, time: number, updates: UpdateLaw): number {
  return rate * updates.unchangedArea(rate, time);
}

export const LRU: Residency = {
  held: (rate, time) => anyArrival(rate * time),
  ages: {
    'ttl-miss': lifeAges,
    'ttl-request': (rate, time, ttl) => lifeAges(rate, Math.min(time, ttl), Number.POSITIVE_INFINITY),
    'ttl-periodic': periodicAges,
  },
  outlasts: (_rate, time, gap) => Number(gap < time),
  revalidated,
  removed(rate, time, updates) {
    const held = revalidated(rate, time, updates);
    // After a request, the copy meets a hit, an eviction or a removal.
    const evicted = Math.exp(-rate * time) * (1 - updates.changed(time));
    return { held, removals: rate * Math.max(0, 1 - held - evicted) };
  },
};
