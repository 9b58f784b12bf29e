// FIFO: an entry stays for the characteristic time whatever happens to its copy (Dan and Towsley). Each stay holds
// 1 + rate × time requests with the one that began it, so every figure is a count within one stay over that number.
import { type HitAges, staleShare, TAIL_LENGTHS, tailMarks } from './hit-ages.ts';
import { IdleTimer } from './idle-timer.ts';
import { anyArrival, decayArea, meanAnyArrival, oddsToShare } from './numeric.ts';
import type { Removal, Residency } from './residency.ts';
import type { UpdateLaw } from './update-law.ts';

/** After this many lives, the phase at which a run of them began no longer matters. */
const SETTLED_LIVES = 8;

/** The Poisson probabilities of exactly `count` arrivals, and of more. */
function poisson(count: number, expected: number): { exactly: number; more: number } {
  let exactly = Math.exp(-expected);
  let more = anyArrival(expected);
  for (let arrivals = 1; arrivals <= count; arrivals++) {
    exactly *= expected / arrivals;
    more -= exactly;
  }
  return { exactly, more: Math.max(0, more) };
}

/**
 * A key starts with no valid copy, and each miss brings one that lasts `life`. After `span` seconds: the hits so far,
 * and the chance of a valid copy. Miss number n + 1 has come if more than n requests fell outside n lives.
 */
function runOfLives(rate: number, life: number, span: number): { hits: number; valid: number } {
  if (span > SETTLED_LIVES * life) {
    const valid = oddsToShare(rate * life);
    return { hits: valid * (rate * span - valid / 2), valid };
  }
  let hits = rate * span * meanAnyArrival(rate * span);
  let valid = anyArrival(rate * span);
  for (let lives = 1; lives * life < span; lives++) {
    const { exactly, more } = poisson(lives, rate * (span - lives * life));
    hits -= more;
    valid -= exactly;
    if (exactly + more < 1e-9 * valid) break;
  }
  return { hits: Math.max(0, hits), valid: Math.max(0, valid) };
}

/** A hit at some age needs a copy that was fetched at least that long before the stay ends. */
function missAges(rate: number, time: number, ttl: number): HitAges {
  const requests = 1 + rate * time;
  const life = Math.min(ttl, time);
  const laterHits = (span: number): number => runOfLives(rate, life, span).hits;
  const fetchesBy = (at: number): number => (at <= life ? 1 : 1 + rate * (at - life) - laterHits(at - life));
  return {
    hit: (rate * life + laterHits(time - life)) / requests,
    density: (age) => (rate * fetchesBy(time - age)) / requests,
    marks: [time % life, (time % life) - Math.floor(time / life) / rate],
    end: life,
  };
}

function requestAges(rate: number, time: number, ttl: number): HitAges {
  const requests = 1 + rate * time;
  const timer = new IdleTimer(rate, ttl);
  const refetchRate = rate * Math.exp(-rate * ttl);
  return {
    hit: (rate * (Math.min(ttl, time) + anyArrival(rate * ttl) * Math.max(0, time - ttl))) / requests,
    density: (age) => (rate * timer.survival(age) * (1 + refetchRate * Math.max(0, time - age - ttl))) / requests,
    marks: [...timer.marks(), time - ttl],
    end: Math.min(time, timer.end),
  };
}

/** The area under (span - s) × rate × e^(-rate s), for s from 0 to `reach`. */
function timeLeftAfterRequest(rate: number, span: number, reach: number): number {
  return (span - reach) * anyArrival(rate * reach) + reach * meanAnyArrival(rate * reach);
}

/** The first copy lasts to an expiry at a uniform phase, and each later one comes with the first request after one. */
function periodicAges(rate: number, time: number, ttl: number): HitAges {
  const scale = rate / (1 + rate * time);
  const reach = Math.min(ttl, time);
  const firstCopy = reach * (1 - reach / (2 * ttl));
  const laterCopies = reach * (time - reach / 2) - timeLeftAfterRequest(rate, time, reach) / rate;
  return {
    hit: scale * (firstCopy + Math.max(0, laterCopies) / ttl),
    density: (age) => (scale * (ttl - age + timeLeftAfterRequest(rate, time - age, reach - age))) / ttl,
    marks: [reach - 4 / rate],
    end: reach,
  };
}

/** Requests that find the entry, spread over the gap since the request before. Those with no update in it hit. */
function revalidated(rate: number, time: number, updates: UpdateLaw): number {
  const gaps: HitAges = {
    hit: oddsToShare(rate * time),
    density: (gap) => (rate * Math.exp(-rate * gap) * (1 + rate * (time - gap))) / (1 + rate * time),
    marks: tailMarks(0, 1 / rate),
    end: Math.min(time, TAIL_LENGTHS / rate),
  };
  return gaps.hit - staleShare(gaps, updates);
}

/** Each interval between updates starts with no copy, and holds a run of stays. */
function removed(rate: number, time: number, { mean, shape }: UpdateLaw): Removal {
  if (!shape) {
    const held = oddsToShare(rate * decayArea(1 / mean, time));
    return { held, removals: held / mean };
  }
  let hits = 0;
  let heldAtUpdate = 0;
  for (let index = 0; index < shape.lengths.length; index++) {
    const run = runOfLives(rate, time, shape.lengths[index] * mean);
    hits += shape.weights[index] * run.hits;
    heldAtUpdate += shape.weights[index] * run.valid;
  }
  return { held: hits / (rate * mean), removals: heldAtUpdate / mean };
}

export const FIFO: Residency = {
  held: (rate, time) => oddsToShare(rate * time),
  ages: { 'ttl-miss': missAges, 'ttl-request': requestAges, 'ttl-periodic': periodicAges },
  outlasts: (rate, time, gap) => (gap < time ? (1 + rate * (time - gap)) / (1 + rate * time) : 0),
  revalidated,
  removed,
};
