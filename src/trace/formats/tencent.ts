// Tencent's block traces (Zhang et al., OSCA). Offsets and sizes are in sectors.
import { publishedFormat } from '../tables/published.ts';

export const { recognises, open } = publishedFormat({
  format: 'tencent',
  names: ['Timestamp', 'Offset', 'Size', 'IOType', 'VolumeID'],
  roles: { time: 0, key: 1, size: 2, op: 3, host: 4 },
  row: /^1\d{9},\d+,\d{1,5},[01],\d+$/,
  sizeUnit: 512,
  ops: new Map([
    ['0', 'read'],
    ['1', 'write'],
    ['0.0', 'read'],
    ['1.0', 'write'],
  ]),
});
