// Runs an experiment's calls to the public functions, each only once, on every core.
import { InputError, wordingOf } from '../../base/errors.ts';
import { inlinePool, threadPool } from '../../sweep/pool.ts';
import { NETWORK_OPTIONS } from '../network/options.ts';
import { type NetworkResult, network } from '../network.ts';
import type { PredictedResult } from '../predict/results.ts';
import { predict } from '../predict.ts';
import { type SimulatedResult, simulate } from '../simulate.ts';
import { type Options, only } from './declaration.ts';

const FUNCTIONS = { simulate, predict, network: (options: Options) => network(only(NETWORK_OPTIONS, options)) };

interface Results {
  simulate: SimulatedResult;
  predict: PredictedResult;
  network: NetworkResult;
}

interface Call {
  readonly name: keyof Results;
  readonly options: Options;
}

/** An error's class does not survive the way back from a thread, so a refusal travels as text. */
type Outcome = { readonly result: Results[keyof Results] } | { readonly refusal: string };

export async function runCall({ name, options }: Call): Promise<Outcome> {
  try {
    const { results } = await FUNCTIONS[name]({ ...options, threads: 1 });
    if (results.length === 1) return { result: results[0] };
    return { refusal: 'An option holds a list; give each of its values a series of its own.' };
  } catch (error) {
    if (error instanceof InputError) return { refusal: wordingOf(error) };
    throw error;
  }
}

export interface Lab {
  run<Name extends keyof Results>(name: Name, options: Options): Promise<Results[Name]>;
  close(): Promise<void>;
}

export async function openLab(threads: number, onDone: (done: number, asked: number) => void): Promise<Lab> {
  const workers = threads > 1 ? await threadPool<Call, Outcome>('#reproduce-thread', threads, 1) : inlinePool(runCall);
  const asked = new Map<string, Promise<Outcome>>();
  let done = 0;
  return {
    async run<Name extends keyof Results>(name: Name, options: Options) {
      // A number and its text are the same option, and a sweep gives text.
      const spelled = Object.entries(options).map(([option, value]) => [option, String(value)]);
      const key = JSON.stringify([name, spelled.sort()]);
      const pending = asked.get(key) ?? workers.run({ name, options }).finally(() => onDone(++done, asked.size));
      asked.set(key, pending);
      const outcome = await pending;
      if ('refusal' in outcome) throw new InputError(outcome.refusal);
      return outcome.result as Results[Name];
    },
    close: workers.close,
  };
}
