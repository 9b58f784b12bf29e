import type { Batch } from '../../workload/batch.ts';
import { unpackBatch } from '../../workload/packed-batch.ts';
import type { Input } from '../bytes/input.ts';
import { ORACLE_COLUMNS, type OracleDecoder, RECORD_BYTES, refusePartRecord } from '../formats/oracle-records.ts';
import { checkKeyCount, idsIn } from '../keys/id-table.ts';
import { createKernel } from './kernel.ts';
import * as layout from './layout.ts';
import { Pieces } from './pieces.ts';
import { MOST_PIECE_BYTES } from './ring.ts';
import { ORACLE_TABLE } from './work.ts';

const ORACLE_CELLS = ORACLE_TABLE + layout.TABLE_WORDS * 4;

/** Decodes on another thread where there is one, which leaves this one to replay. Undefined if the kernel cannot run. */
export function createFastDecoder(input: Input, threads: number): OracleDecoder | undefined {
  const kernel = createKernel(ORACLE_CELLS);
  if (!kernel) return undefined;
  const { buffer } = kernel.memory;
  const pieces = new Pieces(input, { kernel, plan: 'oracleGeneral' }, Math.min(threads - 1, 1));
  const totals = new Float64Array(buffer);
  const table = new Uint32Array(buffer, ORACLE_TABLE);
  const counts = { records: 0, keys: 0 };
  return {
    async *batches(): AsyncGenerator<Batch> {
      for await (const { start, end, output, result } of pieces.read(
        input.file ? undefined : input.chunks(),
        MOST_PIECE_BYTES,
      )) {
        refusePartRecord(input.name, (end - start) % RECORD_BYTES);
        const length = (end - start) / RECORD_BYTES;
        counts.records += length;
        counts.keys = checkKeyCount(result);
        yield unpackBatch(buffer, ORACLE_COLUMNS, length, result, output);
      }
    },
    totals: () => ({
      ...counts,
      start: totals[layout.ORACLE_START / 2],
      duration: totals[layout.ORACLE_LATEST / 2],
      disordered: totals[layout.ORACLE_DISORDERED / 2],
    }),
    ids() {
      pieces.settle();
      const words = layout.CELL_WORDS << table[layout.TABLE_BITS];
      return idsIn(new Int32Array(kernel.memory.buffer, ORACLE_CELLS, words), table[layout.TABLE_SIZE]);
    },
  };
}
