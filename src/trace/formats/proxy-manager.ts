// Nginx Proxy Manager's logs: one kind for proxied hosts, and a shorter one for redirections.
import type { ReadOptions } from '../options.ts';
import type { TextSample } from '../sample.ts';
import { fitsVendor, templateParser } from '../tables/template-parser.ts';
import type { FileParser } from './format.ts';

const LINE = /^\[[^\]]{20,30}\] (\S+ .+ )?\d{3} - \S+ https? \S+ ".*" \[Client \S+\] /;
const REQUEST =
  '$status - $request_method $scheme $host "$request_uri" [Client $remote_addr]$more[Length $body_bytes_sent] $rest] "$http_user_agent"';

function templateFor({ lines }: TextSample): string {
  const isProxied = lines.some((line) => LINE.exec(line)?.[1]);
  return `[$time_local] ${isProxied ? '$upstream_cache_status $upstream_status ' : ''}${REQUEST}`;
}

export function recognises(sample: TextSample, options: ReadOptions): boolean {
  return fitsVendor(sample, options, LINE);
}

export function open(sample: TextSample, options: ReadOptions): Promise<FileParser> {
  return templateParser(sample, options, templateFor(sample), { format: 'proxyManager' });
}
