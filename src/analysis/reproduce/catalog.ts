import { existsSync } from 'node:fs';
import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { readTextFile } from '../../trace/option-files/text-file.ts';
import type { Experiment } from './claims.ts';
import { parseDeclaration } from './declaration.ts';
import { BILAL } from './papers/bilal.ts';
import { HASSLINGER } from './papers/hasslinger.ts';
import { KAN } from './papers/kan.ts';
import { ZHENG } from './papers/zheng.ts';

export const PAPERS = [
  {
    authors: 'Zheng et al.',
    title: 'On the Analysis of Cache Invalidation With LRU Replacement',
    experiments: ZHENG,
  },
  {
    authors: 'Hasslinger et al.',
    title:
      'Performance Analysis of Basic Web Caching Strategies (LFU, LRU, FIFO, etc.) with Time-to-live Data Validation',
    experiments: HASSLINGER,
  },
  {
    authors: 'Kan et al.',
    title: 'A Cache Invalidation Strategy Based on Publish/Subscribe for Named Data Networking',
    experiments: KAN,
  },
  {
    authors: 'Bilal and Kang',
    title: 'A Cache Management Scheme for Efficient Content Eviction and Replication in Cache Networks',
    experiments: BILAL,
  },
];

export const EXPERIMENTS: readonly Experiment[] = PAPERS.flatMap(({ experiments }) => experiments);

/** A figure's name, a paper's, `all`, or the path of a declaration. */
export async function findExperiments(given: string): Promise<readonly Experiment[]> {
  const wanted = given.trim().toLowerCase();
  const found = EXPERIMENTS.filter(({ name }) => ['all', name, name.split('-')[0]].includes(wanted));
  if (found.length > 0) return found;
  if (given === '-' || existsSync(given)) return [parseDeclaration(await readTextFile(given, 'reproduce'), given)];
  throw new InputError(`${quote(given)} is not a figure, a paper or a file; "unstale reproduce" lists the figures.`);
}
