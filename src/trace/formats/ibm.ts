// IBM's object store traces (Eytan et al.). The size is the whole object's, whatever range was read.
import { publishedFormat } from '../tables/published.ts';

export const { recognises, open } = publishedFormat({
  format: 'ibm',
  names: ['time', 'request type', 'object', 'size', 'first byte', 'last byte'],
  roles: { time: 0, op: 1, key: 2, size: 3 },
  row: /^\d+,REST\.[A-Z]+\.[A-Z_]+,\w+(,-?\d+){0,3}$/,
  delimiter: ' ',
  timeUnit: 'ms',
});
