import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import type { PolicySpec } from '../policy/catalog.ts';
import type { ReplayResult } from '../replay/result.ts';
import type { Result } from '../workload/results.ts';

/** One of our policies, or of a server's. */
export type PolicyChoice = Pick<PolicySpec, 'text' | 'name' | 'isLimit'>;

export interface Candidate {
  readonly policy: PolicyChoice;
  readonly size: Size;
  readonly freshness: FreshnessSpec;
}

/** Figures for each request. */
export interface Rates {
  readonly hits: number;
  readonly stale: number;
  readonly waits: number;
  readonly bodies: number;
  readonly signals: number;
  /** The share of requested value, where objects have values. */
  readonly valueHits?: number;
}

/** `sample` is a replay of some of the keys. */
export type Method = 'replay' | 'sample' | 'model';

export interface Measurement {
  readonly method: Method;
  readonly rates: Rates;
  readonly result: Result | ReplayResult;
  /** For a replay: the rates in each half of the requests, and the half in which the cache first ran out of room. */
  readonly halves?: readonly [Rates, Rates];
  readonly filledIn?: 'first half' | 'second half' | 'neither';
}

export interface Trial extends Candidate, Measurement {}

/** Measures configurations one way, each only once. */
export class Trials {
  /** In no fixed order, since threads finish in none. */
  readonly finished: Trial[] = [];
  private readonly started = new Map<string, Promise<Trial>>();
  private readonly measure: (configuration: Candidate) => Promise<Measurement>;

  constructor(measure: (configuration: Candidate) => Promise<Measurement>) {
    this.measure = measure;
  }

  run(policy: PolicyChoice, size: Size, freshness: FreshnessSpec): Promise<Trial> {
    const key = identify({ policy, size, freshness });
    let trial = this.started.get(key);
    if (!trial) {
      trial = this.measure({ policy, size, freshness }).then((measurement) => {
        const done = { policy, size, freshness, ...measurement };
        this.finished.push(done);
        return done;
      });
      this.started.set(key, trial);
    }
    return trial;
  }
}

export function identify({ policy, size, freshness }: Candidate): string {
  return `${policy.text} ${size.amount} ${freshness.text}`;
}

/** The first trial of each kind, in the order given. */
export function firstOfEach(trials: readonly Trial[], kindOf: (trial: Trial) => string): Trial[] {
  const seen = new Set<string>();
  return trials.filter((trial) => !seen.has(kindOf(trial)) && seen.add(kindOf(trial)));
}
