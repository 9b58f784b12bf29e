// Files of any format as one trace: parsed to rows, put in time order, and then given their meaning.
import { InputError } from '../base/errors.ts';
import type { Columns } from '../workload/batch.ts';
import type { Input } from './bytes/input.ts';
import type { BinaryFormat } from './formats/format.ts';
import type { ReadOptions } from './options.ts';
import { FalseStart, Pass, type TraceFile } from './pass.ts';
import { textParser } from './recognise.ts';
import type { Trace } from './trace.ts';

export interface TraceInput {
  readonly path: string;
  readonly input: Input;
  /** Undefined for text. */
  readonly binaryFormat: BinaryFormat | undefined;
}

export async function sortedTrace(inputs: readonly TraceInput[], options: ReadOptions): Promise<Trace> {
  const files: TraceFile[] = [];
  for (const { path, input, binaryFormat } of inputs)
    files.push({
      path,
      input,
      parser: await (binaryFormat ? binaryFormat.open(input, options) : textParser(input, options)),
    });
  const having = (column: keyof Columns): boolean => files.some(({ parser }) => parser.has[column]);
  const columns = { times: having('times'), sizes: having('sizes'), ttls: having('ttls') };
  const untimed = files.find(({ parser }) => !parser.has.times);
  if (columns.times && untimed) {
    throw new InputError(
      `${untimed.input.name} has no times, so it cannot be merged with files that do; read it alone.`,
    );
  }
  let pass: Pass | undefined;
  let mayStream = false;
  let mustSort = false;
  return {
    columns,
    hints: () => ({
      ...(pass?.events?.warmRequests ? { warmRequests: pass.events.warmRequests } : {}),
      ...(options.value && { values: pass?.values ?? new Float32Array(0) }),
    }),
    batches: () => (pass = new Pass(files, columns, options, mayStream && !mustSort)).batches(),
    async restartably(read) {
      mayStream = true;
      try {
        return await read();
      } catch (error) {
        if (!(error instanceof FalseStart)) throw error;
        mustSort = true;
        return await read();
      } finally {
        mayStream = false;
      }
    },
    expectedEvents: () => pass?.expectedEvents(),
    progress: () => (pass ? pass.progress() : 0),
    keyName: (key) => (pass?.events ? pass.writer.keyName(pass.events.rowKeyOf(key)) : ''),
    summary: () => {
      const events = pass?.events;
      return {
        source: 'trace',
        files: files.map(({ path }) => path),
        format: [...new Set(files.map(({ parser }) => parser.format))].join(', '),
        requests: events?.requests ?? 0,
        keys: events?.batch.keyLimit ?? 0,
        updates: events?.updates ?? 0,
        ...pass?.findings(),
        duration: columns.times ? (events?.duration ?? 0) : null,
      };
    },
    evidenceOf: (key) => pass?.evidenceOf(key) ?? 0,
    refusals: () => pass?.writer.challenges.refusals(pass.writer.visitors) ?? new Map(),
    warnings: () => pass?.warnings ?? [],
    reading: () => (pass ?? new Pass(files, columns, options)).reading(),
  };
}
