import { replayAll } from '../replay/replay.ts';
import { openSource } from '../workload/open.ts';
import type { WorkloadOptions } from '../workload/options.ts';
import { discard, play, record } from '../workload/recording.ts';
import { syntheticWorkload } from '../workload/synthetic.ts';
import { defaultWarmup } from '../workload/warmup.ts';
import { type ConfigurationOptions, checkColumns, combinations, parseChoices } from './configurations.ts';
import { RESULTS_VERSION, type ReplayResult, type Report, replayResult } from './results.ts';

export interface SimulateOptions extends WorkloadOptions, ConfigurationOptions {}

/** Replays a trace or a synthetic workload through every combination of the given configurations. */
export async function simulate(options: SimulateOptions = {}): Promise<Report<ReplayResult>> {
  const choices = parseChoices(options);
  const source = await openSource(options);
  const { instances } = choices;
  const { seed } = source;
  const requests = source.kind === 'synthetic' ? source.requests : undefined;
  const setups = combinations(choices).map(({ policy, size, freshness }) => {
    const enough = source.kind === 'synthetic' ? defaultWarmup(source.traffic, size, instances, source.requests) : 0;
    const warmup = choices.warmup ?? enough;
    return { policy: policy.text, size, freshness: freshness.text, instances, seed, warmup, requests };
  });
  const longest = Math.max(...setups.map(({ warmup }) => warmup));
  const workload =
    source.kind === 'trace'
      ? source.workload
      : syntheticWorkload(source.traffic, { requests: longest + source.requests, seed, drawn: 'first' });
  checkColumns(choices, workload.columns);
  const recording = await record(workload);
  try {
    const results = setups.map((setup) =>
      replayResult(setup, replayAll(setup, recording.hints, () => play(recording)).counted, workload.columns),
    );
    const summary = source.kind === 'trace' ? workload.summary() : source.summary;
    return { version: RESULTS_VERSION, workload: summary, results, warnings: workload.warnings() };
  } finally {
    discard(recording);
  }
}
