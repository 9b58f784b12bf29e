// The default text logs of Envoy and of Istio, which has more fields after the response's flags.
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { fitsVendor, templateParser } from '../tables/template-parser.ts';
import type { FileParser } from './format.ts';

const LINE = /^\[\d{4}-\d\d-\d\dT[^\]]+\] "[^"]*" \d+ ((?:(?:[^\s"]+|"[^"]*") ){1,5}?)\d+ \d+ \d+ (?:\d+|-) "/;
const END =
  '$bytes_received $body_bytes_sent $duration $upstream_service_time "$x_forwarded_for" "$user_agent" "$request_id" "$authority"';

function templateFor({ lines }: TextSample): string {
  const flags = lines.map((line) => LINE.exec(line)?.[1]).find(Boolean) ?? '-';
  const fields = flags.match(/"[^"]*"|\S+/g)?.map((_, index) => `$flags${index + 1}`);
  return `[$start_time] "$request" $response_code ${fields?.join(' ')} ${END}`;
}

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return fitsVendor(sample, options, LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return templateParser(sample, options, templateFor(sample), { format: 'envoy', originUnit: 1e-3 });
}
