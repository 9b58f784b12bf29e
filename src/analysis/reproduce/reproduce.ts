import { InputError, wordingOf } from '../../base/errors.ts';
import { type Given, type OptionTable, oneOrMore, parseText } from '../../base/options.ts';
import { printable } from '../../base/text.ts';
import { SWEEP_OPTIONS } from '../../sweep/options.ts';
import { RESULTS_VERSION } from '../../workload/results.ts';
import { parseAnalysisOptions } from '../options.ts';
import { findExperiments, PAPERS } from './catalog.ts';
import { type Claim, type Experiment, type JudgedClaim, judge } from './claims.ts';
import { type Lab, openLab } from './lab.ts';
import { type MeasuredChart, measurePanel } from './panels.ts';
import { leavingEachOut, meanCharts, withLaterSeed } from './seeds.ts';

export const REPRODUCE_OPTIONS = {
  /** Figures (`zheng-8`), papers (`zheng`), `all`, or the paths of declarations. */
  name: { parse: oneOrMore(parseText), required: true },
  /** The most threads to use. Default: one for each core. */
  threads: SWEEP_OPTIONS.threads,
  onProgress: SWEEP_OPTIONS.onProgress,
} satisfies OptionTable;

export interface ReproduceOptions extends Given<typeof REPRODUCE_OPTIONS> {}

export interface Figure {
  readonly name: string;
  readonly title: string;
  /** The title of its paper. A user's own experiment has none. */
  readonly paper?: string;
  readonly notes?: string;
  /** The number of seeds that each point of a replay is the mean of. */
  readonly seeds: number;
  readonly charts: readonly MeasuredChart[];
}

export interface Reproduction {
  readonly version: typeof RESULTS_VERSION;
  readonly figures: readonly Figure[];
  readonly claims: readonly JudgedClaim[];
}

async function runExperiment(lab: Lab, experiment: Experiment): Promise<{ figure: Figure; claims: JudgedClaim[] }> {
  const { name, title, notes, seeds = 1, options, panels, claims: claimsOf = () => [] } = experiment;
  const paper = PAPERS.find(({ experiments }) => experiments.includes(experiment))?.title;
  const chartsAt = (step: number): Promise<MeasuredChart[]> =>
    Promise.all(panels.map((panel) => measurePanel(withLaterSeed(lab, step), panel, options)));
  try {
    const bySeed = await Promise.all(Array.from({ length: seeds }, (_, step) => chartsAt(step)));
    const charts = meanCharts(bySeed);
    const resampled = leavingEachOut(bySeed).map(claimsOf);
    const versionsOf = (index: number): Claim[] => resampled.map((others) => others[index]);
    const claims = claimsOf(charts).map((claim, index) => judge(name, claim, versionsOf(index)));
    return { figure: { name, title, paper, notes, seeds, charts }, claims };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${printable(name)}: ${wordingOf(error)}`) : error;
  }
}

/**
 * Recomputes the papers' figures, and judges what the papers say of them.
 *
 * @example
 * const { figures, claims } = await reproduce({ name: 'hasslinger-4' });
 */
export async function reproduce(options: ReproduceOptions): Promise<Reproduction> {
  const { name, threads, onProgress } = parseAnalysisOptions('reproduce', REPRODUCE_OPTIONS, options);
  const found = await Promise.all(name.map(findExperiments));
  const experiments = [...new Set(found.flat())];
  if (experiments.length === 0) throw new InputError('There is nothing to reproduce; give a name, such as all.');
  const lab = await openLab(threads, (done, asked) => onProgress?.({ stage: `run ${done} of ${asked}` }));
  try {
    const done = await Promise.all(experiments.map((experiment) => runExperiment(lab, experiment)));
    const figures = done.map(({ figure }) => figure);
    return { version: RESULTS_VERSION, figures, claims: done.flatMap(({ claims }) => claims) };
  } finally {
    await lab.close();
  }
}
