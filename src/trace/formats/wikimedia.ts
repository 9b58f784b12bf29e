// Wikimedia's CDN traces of 2019: one kind for images, and one for text.
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { publishedFormat } from '../tables/published.ts';
import type { TextFormat } from './format.ts';

const UPLOAD = publishedFormat({
  format: 'wikimedia',
  names: ['relative_unix', 'hashed_path_query', 'image_type', 'response_size', 'time_firstbyte'],
  roles: { time: 0, key: 1, size: 3 },
  row: /^\d{1,8},-?\d+,(jpeg|png|gif|svg\+xml|x-icon|tiff|webp|vnd\.djvu|x-xcf),\d+,\d[\d.,e-]*$/i,
  timeUnit: 's',
});
const TEXT = publishedFormat({
  format: 'wikimedia',
  names: ['relative_unix', 'hashed_host_path_query', 'response_size', 'time_firstbyte'],
  roles: { time: 0, key: 1, size: 2 },
  row: /^\d{1,8},-?\d{5,},\d+,\d+[.,]\d[\de-]*$/i,
  timeUnit: 's',
});

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return UPLOAD.recognises(sample, options) || TEXT.recognises(sample, options);
}

export const open: TextFormat['open'] = (sample, options) =>
  (sample.lines.at(-1)?.split(/[\t,;]/).length === 4 || TEXT.recognises(sample, options) ? TEXT : UPLOAD).open(
    sample,
    options,
  );
