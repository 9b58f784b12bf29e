import { InputError } from '../../base/errors.ts';
import { type Given, type OptionTable, oneOrMore, parseText } from '../../base/options.ts';
import { printable } from '../../base/text.ts';
import { SWEEP_OPTIONS } from '../../sweep/options.ts';
import { RESULTS_VERSION } from '../../workload/results.ts';
import { parseAnalysisOptions } from '../options.ts';
import { findExperiments, PAPERS } from './catalog.ts';
import { type Experiment, type JudgedClaim, judge } from './claims.ts';
import { type Lab, openLab } from './lab.ts';
import { type MeasuredChart, measurePanel } from './panels.ts';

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
  readonly charts: readonly MeasuredChart[];
}

export interface Reproduction {
  readonly version: typeof RESULTS_VERSION;
  readonly figures: readonly Figure[];
  readonly claims: readonly JudgedClaim[];
}

async function measure(lab: Lab, experiment: Experiment): Promise<Figure> {
  const { name, title, notes, options, panels } = experiment;
  const paper = PAPERS.find(({ experiments }) => experiments.includes(experiment))?.title;
  try {
    return {
      name,
      title,
      paper,
      notes,
      charts: await Promise.all(panels.map((panel) => measurePanel(lab, panel, options))),
    };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${printable(name)}: ${error.message}`) : error;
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
    const figures = await Promise.all(experiments.map((experiment) => measure(lab, experiment)));
    const claims = experiments.flatMap(
      ({ name, claims }, index) => claims?.(figures[index].charts).map((claim) => judge(name, claim)) ?? [],
    );
    return { version: RESULTS_VERSION, figures, claims };
  } finally {
    await lab.close();
  }
}
