// What a format's file exports. Its row in `formats.ts` gives its names and its turn in recognition.
import type { Columns } from '../../workload/batch.ts';
import type { Input } from '../bytes/input.ts';
import type { RowWriter } from '../events/row-writer.ts';
import type { ReadOptions } from '../options.ts';
import type { RecordCounts } from '../records.ts';
import type { TextSample } from '../sample.ts';
import type { FileReading, Reading, Trace } from '../trace.ts';

/** One whose records split into cells describes them as a `Table`, and leaves the rest to `tableParser`. */
export interface TextFormat {
  /** Asked only if the caller named no format, and no earlier row has recognised the file. */
  recognises(sample: TextSample, options: ReadOptions): boolean;
  /** The caller may have named the format, so the sample need not be one that it recognises. */
  open(sample: TextSample, options: ReadOptions): FileParser | Promise<FileParser>;
}

export interface BinaryFormat {
  recognises(input: Input): boolean;
  open(input: Input, options: ReadOptions): FileParser | Promise<FileParser>;
  /** A faster way, with no sorting, for a file that is neither merged nor filtered. */
  stream?(path: string, input: Input, options: ReadOptions): Trace;
}

/** What is known of a file before its records are read, and the way to read them. */
export interface FileParser extends Pick<FileReading, 'format' | 'wrappers' | 'columns' | 'timeFormat'> {
  readonly has: Columns;
  readonly web?: boolean;
  readonly keyKind?: Reading['keyKind'];
  readonly sizesHaveHeaders?: boolean;
  /** Whether it says which reads missed. */
  readonly showsMisses?: boolean;
  /** Whether it is a capture of a cache server's commands, with their times and clients. */
  readonly watchesCache?: boolean;
  readonly timeUnitAssumed?: boolean;
  readonly warnings?: readonly string[];
  /** Reads the file into the writer, and pauses now and then. */
  parse(writer: RowWriter, counts: RecordCounts): AsyncIterable<void>;
}
