// Alibaba's block traces of 2020 (Li, Wang, Lee and Shi). Offsets and lengths are in bytes.
import { publishedFormat } from '../tables/published.ts';

export const { recognises, open } = publishedFormat({
  format: 'alibaba',
  names: ['device_id', 'opcode', 'offset', 'length', 'timestamp'],
  roles: { host: 0, op: 1, key: 2, size: 3, time: 4 },
  row: /^\d+,[rw],\d+,\d+,\d+$/i,
  timeUnit: 'us',
});
