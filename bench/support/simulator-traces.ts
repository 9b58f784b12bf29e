// One stream of requests, under keys that are shaped like real ones.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mix } from '../../src/base/random.ts';
import { timeProcess, unstale } from './processes.ts';

export const BINARY = 'trace.oracleGeneral';
export const CSV = 'trace.csv';
export const LOG = 'access.log';
export const UNTIDY_LOG = 'untidy.log';
const RECORD_BYTES = 24;

/** `mix` is one to one, so different ranks stay different keys. */
export const hashedWord = (rank: number, word: number): number => mix(rank + word * 2 ** 24) >>> 0;

export function textKey(rank: number): string {
  return `user:${[1, 2, 3, 4].map((word) => hashedWord(rank, word).toString(16).padStart(8, '0')).join('')}`;
}

const sizeOf = (rank: number): number => 200 + (hashedWord(rank, 5) % 50_000);

const AGENTS = [
  'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0 Safari/537.36',
  'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Safari/605.1.15',
  'Mozilla/5.0 (X11; Linux x86_64; rv:121.0) Gecko/20100101 Firefox/121.0',
];

export function commonTime(time: number): string {
  const [, day, month, year, clock] = new Date(time * 1000).toUTCString().split(' ');
  return `${day}/${month}/${year}:${clock} +0000`;
}

const stamps = new Map<number, string>();

/**
 * One of 50,000 clients asks, and one answer in 16 is a 304. In an untidy log, one line in 20 is up to 5 s late, one
 * answer in 64 is a 404, one URL in 20 is edited every 40 minutes, one client in 8 takes no compression, and there
 * are 6,000 user agents.
 */
function combinedLine(second: number, rank: number, key: string, seed: number, isUntidy: boolean): string {
  const drawn = mix(seed) >>> 0;
  const client = drawn % 50_000;
  const chance = mix(drawn) >>> 0;
  const time = 1_700_000_000 + second - (isUntidy && chance % 100 < 5 ? 1 + (chance % 100) : 0);
  if (!stamps.has(time)) stamps.set(time, commonTime(time));
  const edits = isUntidy && rank % 20 === 0 ? Math.floor((second + (rank % 2400)) / 2400) : 0;
  const size = (sizeOf(rank) + edits) * (isUntidy && client % 8 === 0 ? 3 : 1);
  const found = drawn >>> 28 === 0 ? '304 0' : `200 ${size}`;
  const request = `"GET /${key.replace(':', '/')} HTTP/1.1" ${isUntidy && chance >>> 26 === 0 ? '404 153' : found}`;
  const agent = isUntidy ? `${AGENTS[client % 3]}.${client % 6000}` : AGENTS[client % 3];
  return `10.0.${client >> 8}.${client & 255} - - [${stamps.get(time)}] ${request} "https://shop.example/c/${drawn % 97}" "${agent}"\n`;
}

/** Writes `BINARY`, with hashed 64-bit ids, `CSV`, with keys of 37 bytes, and the logs, with lines of about 240. */
export function writeTraces(folder: string): void {
  const workload = ['--keys', '1m', '--requests', '10m'];
  timeProcess(unstale('generate', ...workload, '--format', 'oracleGeneral', '-o', BINARY), folder);
  const records = readFileSync(join(folder, BINARY));
  const keys: string[] = new Array(2 ** 20);
  for (const file of [CSV, LOG, UNTIDY_LOG]) {
    let text = file === CSV ? 'time,key,size\n' : '';
    for (let at = 0; at < records.length; at += RECORD_BYTES) {
      const [time, rank] = [records.readUInt32LE(at), records.readUInt32LE(at + 4)];
      const key = (keys[rank] ??= textKey(rank));
      text +=
        file === CSV ? `${time},${key},${sizeOf(rank)}\n` : combinedLine(time, rank, key, at, file === UNTIDY_LOG);
      if (text.length < 2 ** 22 && at + RECORD_BYTES < records.length) continue;
      appendFileSync(join(folder, file), text);
      text = '';
    }
  }
  for (let at = 0; at < records.length; at += RECORD_BYTES) {
    const rank = records.readUInt32LE(at + 4);
    records.writeUInt32LE(hashedWord(rank, 1), at + 4);
    records.writeUInt32LE(hashedWord(rank, 2), at + 8);
  }
  writeFileSync(join(folder, BINARY), records);
}
