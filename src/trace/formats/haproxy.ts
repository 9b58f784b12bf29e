// HAProxy's HTTP log (`option httplog`).
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { fitsVendor, templateParser } from '../tables/template-parser.ts';
import type { FileParser } from './format.ts';

const LINE = /^\S+:\d+ \[\d\d\/\w{3}\/\d{4}:[\d:.]+\] \S+ \S+ (-?\d+\/){4}\+?\d+ -?\d+ \+?\d+ /;
const START = '$client [$time] $frontend $backend $TR/$Tw/$Tc/$origin_time/$Ta $status $bytes_sent $counters';

/** Headers that the site captures stand between braces, with no names, so they are known by their values. */
function templateFor({ lines }: TextSample): string {
  const requests = lines.filter((line) => LINE.test(line));
  const blocks = requests.map((line) => line.slice(0, line.indexOf('"')).match(/\{[^}]*\}/g) ?? []);
  const isRegular = blocks.every(({ length }) => length === blocks[0].length);
  let count = 0;
  const captures = (isRegular ? (blocks[0] ?? []) : []).map(
    (block) =>
      ` {${block
        .split('|')
        .map(() => `$captured${++count}`)
        .join('|')}}`,
  );
  return `${START}${captures.join('')} "$request"`;
}

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return fitsVendor(sample, options, LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return templateParser(sample, options, templateFor(sample), { format: 'haproxy', originUnit: 1e-3 });
}
