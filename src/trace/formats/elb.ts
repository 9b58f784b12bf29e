// The access logs of AWS's Application and Classic Load Balancers. The first differ in a leading type.
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { fitsVendor, templateParser } from '../tables/template-parser.ts';
import type { FileParser } from './format.ts';

const LINE = /^([a-z\d]+ )?\d{4}-\d\d-\d\dT\S+Z \S+ \S+:\d+ \S+ (-?[\d.]+ ){3}(\d+|-) (\d+|-) \d+ \d+ "/;
const CLASSIC =
  '$time $elb $client $target $request_processing_time $target_processing_time $response_processing_time $elb_status_code $target_status_code $received_bytes $sent_bytes "$request" "$user_agent"';

function templateFor({ lines }: TextSample): string {
  const [line = '', type] = lines.map((each) => LINE.exec(each)).find(Boolean) ?? [];
  const hasAgent = lines.some((each) => each.startsWith(line) && each.includes('" "'));
  return (type ? '$type ' : '') + (hasAgent ? CLASSIC : CLASSIC.replace(' "$user_agent"', ''));
}

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return fitsVendor(sample, options, LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return templateParser(sample, options, templateFor(sample), { format: 'elb' });
}
