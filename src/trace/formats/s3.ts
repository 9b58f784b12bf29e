// Amazon S3's server access log. The key is the object's, so a signature in the query does not split it.
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { fitsVendor, templateParser } from '../tables/template-parser.ts';
import type { FileParser } from './format.ts';

const LINE = /^\S+ \S+ \[[^\]]{20,30}\] \S+ \S+ \S+ [A-Z\d]+\.[A-Z_]+\.[A-Z_.]+ \S+ ["-]/;
const TEMPLATE =
  '$bucket_owner $vhost [$time] $remote_ip $requester $request_id $operation $object_key $request_line $http_status $error_code $bytes_sent $object_size $total_time $origin_time $referer $user_agent $rest';

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return fitsVendor(sample, options, LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return templateParser(sample, options, TEMPLATE, { format: 's3', originUnit: 1e-3 });
}
