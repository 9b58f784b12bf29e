import { open } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { InputError } from '../base/errors.ts';
import { formatCount } from '../base/format.ts';
import { type Given, oneOf, parseSwitch, underHeading } from '../base/options.ts';
import { named } from '../base/spelling.ts';
import { quote } from '../base/text.ts';
import { type OnProgress, SWEEP_OPTIONS } from '../sweep/options.ts';
import { SYNTHETIC_OPTIONS } from '../trace/synthetic-options.ts';
import { openSteady, type SyntheticSource } from '../trace/synthetic-source.ts';
import { csvTrace, keyLines, oracleGeneralTrace } from '../trace/writers.ts';
import { RESULTS_VERSION } from '../workload/results.ts';
import { syntheticWorkload, timelineOf } from '../workload/synthetic.ts';
import { turnoverWorkload } from '../workload/turnover.ts';
import { meanInterval } from '../workload/update-interval.ts';
import type { Workload, WorkloadSummary } from '../workload/workload.ts';
import { parseAnalysisOptions } from './options.ts';

const GENERATED_FORMATS = ['csv', 'oracleGeneral', 'keys'] as const;

/** Past both of these, the file's length would follow keys × updates instead of the requests. */
const MOST_UPDATES_A_REQUEST = 30;
const MOST_UPDATES = 1e6;

/** A Node `Writable`, described here so that these types compile without Node's. */
interface OutputStream {
  readonly writable: boolean;
  write(chunk: string | Uint8Array): boolean;
}

function parseOutput(output: string | OutputStream, name: string): string | OutputStream {
  if (typeof output === 'string' ? output !== '' : typeof (output as Writable).once === 'function') return output;
  throw new InputError(`${name}: ${quote(output)} is neither a path nor a stream.`);
}

const OUTPUT_OPTIONS = underHeading('Output', {
  /** A path, gzipped if it ends in `.gz`, or a stream, which is left open. */
  output: {
    parse: parseOutput,
    required: true,
    short: 'o',
    value: 'file',
    help: 'a file, gzipped if it ends in .gz (the command writes to standard output without one)',
  },
  /** `csv` (the default), `oracleGeneral`, or `keys` for one key a line. Only `csv` holds updates. */
  format: {
    parse: oneOf(GENERATED_FORMATS),
    default: 'csv',
    value: 'name',
    help: `${GENERATED_FORMATS.join(', ')}; only csv holds updates`,
  },
  /** Write every update however many there are. */
  allUpdates: {
    parse: parseSwitch,
    default: false,
    help: 'write every update, even where they far outnumber the requests',
  },
  onProgress: SWEEP_OPTIONS.onProgress,
});

export const GENERATE_OPTIONS: typeof SYNTHETIC_OPTIONS & typeof OUTPUT_OPTIONS = {
  ...SYNTHETIC_OPTIONS,
  ...OUTPUT_OPTIONS,
};

export interface GenerateOptions extends Given<typeof GENERATE_OPTIONS> {}

export interface Generated {
  readonly version: typeof RESULTS_VERSION;
  readonly workload: WorkloadSummary;
  readonly warnings: readonly string[];
}

/** An upper estimate of the updates to requested keys. */
function expectedUpdates(
  { traffic: { popularity, rate, updates }, requests }: SyntheticSource,
  turnover = Number.POSITIVE_INFINITY,
): number {
  const seconds = requests / rate;
  const generations = 1 + seconds / turnover;
  const classes = popularity.kind === 'catalog' ? popularity.classes : [{ keys: popularity.keys, updates }];
  const updatesOf = ({ keys, updates }: Pick<(typeof classes)[number], 'keys' | 'updates'>): number =>
    updates ? (Math.min(keys * generations, requests) * seconds) / meanInterval(updates) : 0;
  return classes.map(updatesOf).reduce((sum, count) => sum + count, 0);
}

async function write(chunks: AsyncIterable<string | Uint8Array>, output: string | OutputStream): Promise<void> {
  if (typeof output !== 'string') return pipeline(chunks, output as Writable, { end: false });
  const file = await open(output, 'w').catch(({ code }: NodeJS.ErrnoException) => {
    throw new InputError(
      `${named('output')}: cannot write ${quote(output)} (${code}); give a file in a folder that exists.`,
    );
  });
  const sink = file.createWriteStream();
  return output.endsWith('.gz') ? pipeline(chunks, createGzip(), sink) : pipeline(chunks, sink);
}

function reporting(workload: Workload, onProgress: OnProgress | undefined): Workload {
  return {
    ...workload,
    async *batches() {
      for await (const batch of workload.batches()) {
        onProgress?.({ stage: 'drawing', share: workload.progress() });
        yield batch;
      }
    },
  };
}

/**
 * Writes a synthetic trace: the events that `simulate` replays for the same options with no warm-up.
 *
 * @example
 * await generate({ keys: '10k', zipf: 0.9, updates: 'exp:5m', requests: '100k', output: 'trace.csv' });
 */
export async function generate(given: GenerateOptions): Promise<Generated> {
  const options = parseAnalysisOptions('generate', GENERATE_OPTIONS, given);
  const { format, turnover } = options;
  const source = await openSteady(options);
  const { traffic, requests, seed } = source;
  if (format !== 'csv' && timelineOf(traffic, seed)) {
    throw new InputError(
      `${named('format', format)} cannot hold updates; use ${named('format', 'csv')}, or a workload with none.`,
    );
  }
  const updates = expectedUpdates(source, turnover);
  const thinned = !options.allUpdates && updates > Math.max(MOST_UPDATES, MOST_UPDATES_A_REQUEST * requests);
  const run = { requests, seed, drawn: thinned ? 'first' : 'all' } as const;
  const drawn = turnover ? turnoverWorkload(traffic, turnover, run) : syntheticWorkload(traffic, run);
  const workload = reporting(drawn, options.onProgress);
  const writers = { csv: () => csvTrace(workload, thinned), oracleGeneral: oracleGeneralTrace, keys: keyLines };
  await write(writers[format](workload), options.output);
  const thinning =
    `There would be up to ${formatCount(updates)} updates, so only the first after each request was written. ` +
    'Replaying the file gives the same hits but fewer pushes; --all-updates writes them all.';
  const summary = { ...source.summary, keys: drawn.summary().keys };
  return { version: RESULTS_VERSION, workload: summary, warnings: thinned ? [thinning] : [] };
}
