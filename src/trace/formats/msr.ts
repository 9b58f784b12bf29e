// The block traces of Microsoft Research Cambridge (Narayanan, Donnelly and Rowstron). Times are Windows ticks.
import { DelimitedSplitter } from '../tables/delimited.ts';
import { publishedFormat } from '../tables/published.ts';
import type { Cells } from '../tables/table.ts';

const [SERVER, DISK] = [1, 2];

/** A disk's number is its own only within a server, so the two cells are taken as one. */
class MsrSplitter extends DelimitedSplitter {
  override recipe(): undefined {
    return undefined;
  }

  override split(bytes: Buffer, start: number, limit: number, last: boolean, cells: Cells): number {
    const next = super.split(bytes, start, limit, last, cells);
    if (next < 0 || cells.count <= DISK) return next;
    const end = cells.ends[SERVER] + bytes.write('_', cells.ends[SERVER]);
    cells.set(SERVER, cells.starts[SERVER], end + bytes.copy(bytes, end, cells.starts[DISK], cells.ends[DISK]));
    return next;
  }
}

export const { recognises, open } = publishedFormat({
  format: 'msr',
  names: ['Timestamp', 'Hostname', 'DiskNumber', 'Type', 'Offset', 'Size', 'ResponseTime'],
  roles: { time: 0, host: SERVER, op: 3, key: 4, size: 5 },
  row: /^\d{18},[\w.-]+,\d+,(read|write)(,\d+){3}$/i,
  createSplitter: (delimiter) => new MsrSplitter(delimiter),
});
