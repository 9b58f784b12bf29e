// Runs an experiment's calls to the public functions, each only once, on every core.
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../base/errors.ts';
import { type NetworkResult, network } from '../../plan/network.ts';
import type { PredictedResult } from '../../plan/predict/results.ts';
import { predict } from '../../plan/predict.ts';
import { type SimulatedResult, simulate } from '../../plan/simulate.ts';
import type { Options } from './declaration.ts';

const FUNCTIONS = { simulate, predict, network };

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
    const { results } = await FUNCTIONS[name]({ ...options, threads: 1 } as object);
    if (results.length === 1) return { result: results[0] };
    return { refusal: 'An option holds a list; give each of its values a series of its own.' };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

export interface Lab {
  run<Name extends keyof Results>(name: Name, options: Options): Promise<Results[Name]>;
  close(): Promise<void>;
}

interface Workers {
  run(call: Call): Promise<Outcome>;
  destroy(): Promise<void>;
}

function thisThread(): Workers {
  let last: Promise<unknown> = Promise.resolve();
  let stopped = false;
  const runNext = async (call: Call): Promise<Outcome> => {
    await setImmediate();
    return stopped ? { refusal: 'The experiment was stopped.' } : runCall(call);
  };
  return {
    run: (call) => (last = last.then(() => runNext(call))) as Promise<Outcome>,
    async destroy() {
      stopped = true;
    },
  };
}

async function otherThreads(threads: number): Promise<Workers> {
  const { Piscina } = await import('piscina');
  const filename = createRequire(import.meta.url).resolve('#reproduce-thread');
  const pool = new Piscina({ filename, minThreads: 1, maxThreads: threads, execArgv: [], recordTiming: false });
  return {
    run: (call) => pool.run(call),
    // An answer that arrives while the pool is being destroyed is reported as an error.
    destroy: () => pool.on('error', () => {}).destroy(),
  };
}

export async function openLab(threads: number, onDone: (done: number, asked: number) => void): Promise<Lab> {
  const workers = threads > 1 ? await otherThreads(threads) : thisThread();
  const asked = new Map<string, Promise<Outcome>>();
  let done = 0;
  return {
    async run<Name extends keyof Results>(name: Name, options: Options) {
      const key = JSON.stringify([name, Object.entries(options).sort()]);
      const pending = asked.get(key) ?? workers.run({ name, options }).finally(() => onDone(++done, asked.size));
      asked.set(key, pending);
      const outcome = await pending;
      if ('refusal' in outcome) throw new InputError(outcome.refusal);
      return outcome.result as Results[Name];
    },
    close: () => workers.destroy(),
  };
}
