// The Storage Performance Council's block traces, as the UMass repository has them. More fields may follow the time.
import { publishedFormat } from '../tables/published.ts';

export const { recognises, open } = publishedFormat({
  format: 'spc',
  names: ['ASU', 'LBA', 'Size', 'Opcode', 'Timestamp'],
  roles: { host: 0, key: 1, size: 2, op: 3, time: 4 },
  row: /^\d+,\d+,\d+,[rw],\d+[.,]\d+(,|$)/i,
  timeUnit: 's',
});
