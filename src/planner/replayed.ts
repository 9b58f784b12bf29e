// Trials by replay, of all the keys or of a sample.
import { spellTtl } from '../base/format.ts';
import type { Size } from '../base/quantities.ts';
import { type FreshnessSpec, hasTtl, parseFreshness, timerOf } from '../freshness/spec.ts';
import { hasCurve } from '../model/lru-curve.ts';
import { replayResult } from '../replay/result.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { bodiesOf, combine, type Tally } from '../replay/tally.ts';
import { SERVERS } from '../server/servers.ts';
import { recordedCurve } from '../sweep/recorded-curves.ts';
import type { Sweep } from '../sweep/sweep.ts';
import type { Recording } from '../workload/recording.ts';
import type { Search } from './search.ts';
import { type Candidate, type Measurement, type Rates, Trials } from './trial.ts';

const STRETCHES = 6;

export type Run = Pick<ReplaySetup, 'instances' | 'seed' | 'warmup' | 'server' | 'fetchTime' | 'hidesValues'>;

type Counts = Pick<Recording, 'requests' | 'passes'>;

/** A sample leaves out the requests that pass by the cache, so they are taken to be spread evenly. */
function countsIn(whole: Recording, requests: number): Counts {
  return { requests, passes: (whole.passes * requests) / whole.requests };
}

function ratesOf(tally: Tally): Rates {
  const { requests, hits, staleHits, waits, signals } = tally;
  const each = (count: number): number => count / Math.max(1, requests);
  return {
    hits: each(hits),
    stale: each(staleHits),
    waits: each(waits),
    bodies: each(bodiesOf(tally)),
    signals: each(signals),
    ...(tally.valueRequested > 0 && { valueHits: tally.valueHit / tally.valueRequested }),
  };
}

/**
 * What a sample's tally says of the whole. A sample has too many or too few of the hottest keys' requests, and those
 * are nearly all hits, so misses are scaled up and hits make up the rest (Waldspurger et al.'s adjustment).
 */
function scaledUp(sample: Tally, stride: number, whole: Counts, { scheme }: FreshnessSpec): Tally {
  const { requests, passes } = whole;
  const misses = Math.min(requests, (sample.requests - sample.hits) * stride + passes);
  const hits = sample.hits === 0 ? 0 : requests - misses;
  const revalidates = scheme === 'reactive';
  return {
    ...sample,
    requests,
    hits,
    staleHits: sample.hits === 0 ? 0 : (sample.staleHits / sample.hits) * hits,
    waits: revalidates ? requests : requests - hits,
    coalesced: (sample.coalesced / Math.max(1, sample.requests - sample.hits)) * (misses - passes),
    pushes: sample.pushes * stride,
    signals: revalidates ? hits : sample.signals * stride,
  };
}

function sampleWarmup({ warmup }: Run, sample: Recording, whole: Recording): number {
  return Math.floor((warmup * sample.requests) / whole.requests);
}

/** The size and scheme that do on a sample what these do on the whole. */
function scaledDown({ size, freshness }: Candidate, run: Run, sample: Recording, whole: Recording): [Size, string] {
  const { keyStride, hints } = sample;
  const amount = run.server ? SERVERS[run.server.name].scaledSize(size.amount, keyStride) : size.amount / keyStride;
  const parts: string[] = [];
  // Ranks that are known in advance stay those of the whole.
  if (freshness.scheme === 'renew-top') {
    parts.push(`renew-top:${Math.round(Number(freshness.renewed) / (hints.ranks ? 1 : keyStride))}`);
  } else if (!hasTtl(freshness)) parts.push(freshness.scheme);
  const timer = timerOf(freshness);
  if (timer?.ttl === 'given') parts.push(`${timer.scheme}:given`);
  else if (timer) {
    const { amount, unit } = timer.ttl;
    const scaled = unit === 'requests' ? Math.round((amount * sample.requests) / whole.requests) : amount;
    parts.push(`${timer.scheme}:${spellTtl({ amount: scaled, unit })}`);
  }
  return [{ ...size, amount: Math.max(1, Math.round(amount)) }, parts.join('+')];
}

/**
 * LRU's hit ratio at every size from one pass of stack distances. It is exact for the schemes that have such a curve.
 * `remove` and `renew-top` borrow a near one's, which is enough to say where replays should start.
 */
export function lruHitsOf(sample: Recording, whole: Recording, run: Run): Search['lruHits'] {
  const standIns: Partial<Record<FreshnessSpec['scheme'], string>> = { remove: 'reactive', 'renew-top': 'renew' };
  const warmup = sampleWarmup(run, sample, whole);
  return (freshness) => {
    const scheme = parseFreshness(standIns[freshness.scheme] ?? freshness.text);
    if (run.server || !hasCurve(scheme)) return undefined;
    const curve = recordedCurve(sample, { ...run, warmup, schemes: [scheme] });
    return (entries) => {
      const { requests, hits } = curve.countsAt(scheme, Math.max(1, Math.round(entries / sample.keyStride)));
      const leftOut = sample === whole ? 0 : whole.passes / whole.requests;
      return 1 - leftOut - ((requests - hits) * sample.keyStride) / (whole.requests - run.warmup);
    };
  };
}

function filledIn(first: Tally, all: Tally): Measurement['filledIn'] {
  if (first.evictions + first.refusals > 0) return 'first half';
  return all.evictions + all.refusals > 0 ? 'second half' : 'neither';
}

/** Replays the sweep's recording, or estimates its figures from a sample of it. */
export function replayedTrials(
  { recording: whole, runner }: Sweep,
  run: Run,
  onTrial: () => void,
  sample = whole,
): Trials {
  const sampled = sample !== whole;
  const requests = whole.requests - run.warmup;
  const warmup = sampleWarmup(run, sample, whole);
  const midpoint = Math.ceil((sample.requests - warmup) / 2);

  return new Trials(async (configuration) => {
    const { policy, size, freshness } = configuration;
    const [replayedSize, scheme] = sampled ? scaledDown(configuration, run, sample, whole) : [size, freshness.text];
    const setup = { ...run, warmup, midpoint, policy: policy.text, size: replayedSize, freshness: scheme };
    const { counted, firstPart = counted } = await runner.replay(sample, setup);
    onTrial();
    const ofWhole = (tally: Tally, share: number): Tally =>
      sampled ? scaledUp(tally, sample.keyStride, countsIn(whole, requests * share), freshness) : tally;
    const tally = ofWhole(counted, 1);
    const asked = { policy: policy.text, size, freshness: freshness.text, fetchTime: run.fetchTime };
    const result = replayResult(asked, tally, whole.columns);
    const { requests: _requests, hits, staleHits, pushes, signals, coalesced, byteHitRatio, ...estimate } = result;
    return {
      method: sampled ? 'sample' : 'replay',
      rates: ratesOf(tally),
      result: sampled ? estimate : result,
      halves: [ratesOf(ofWhole(firstPart, 0.5)), ratesOf(ofWhole(combine(counted, firstPart, -1), 0.5))],
      filledIn: filledIn(firstPart, counted),
    };
  });
}

/** A trial's figures in each sixth of the counted requests. One replay gives two of them. */
export async function replayStretches({ recording, runner }: Sweep, run: Run, trial: Candidate): Promise<Rates[]> {
  const length = Math.floor((recording.requests - run.warmup) / STRETCHES);
  const cache = { policy: trial.policy.text, size: trial.size, freshness: trial.freshness.text };
  const pairs = Array.from({ length: length > 0 ? STRETCHES / 2 : 0 }, async (_, pair) => {
    const part = { warmup: run.warmup + 2 * pair * length, midpoint: length, requests: 2 * length };
    const { counted, firstPart = counted } = await runner.replay(recording, { ...run, ...cache, ...part });
    return [firstPart, combine(counted, firstPart, -1)].map(ratesOf);
  });
  return (await Promise.all(pairs)).flat();
}
