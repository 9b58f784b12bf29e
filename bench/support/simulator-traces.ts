// One stream of requests, under keys that are shaped like real ones.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mix } from '../../src/base/random.ts';
import { timeProcess, unstale } from './processes.ts';

export const BINARY = 'trace.oracleGeneral';
export const CSV = 'trace.csv';
const RECORD_BYTES = 24;

/** `mix` is one to one, so different ranks stay different keys. */
const hashedWord = (rank: number, word: number): number => mix(rank + word * 2 ** 24) >>> 0;

function textKey(rank: number): string {
  return `user:${[1, 2, 3, 4].map((word) => hashedWord(rank, word).toString(16).padStart(8, '0')).join('')}`;
}

/** Writes `BINARY`, with hashed 64-bit ids, and `CSV`, with keys of 37 bytes. */
export function writeTraces(folder: string): void {
  const workload = ['--keys', '1m', '--requests', '10m'];
  timeProcess(unstale('generate', ...workload, '--format', 'oracleGeneral', '-o', BINARY), folder);
  const records = readFileSync(join(folder, BINARY));
  const keys: string[] = new Array(2 ** 20);
  writeFileSync(join(folder, CSV), 'time,key,size\n');
  for (let at = 0; at < records.length; ) {
    let text = '';
    for (; at < records.length && text.length < 2 ** 22; at += RECORD_BYTES) {
      const rank = records.readUInt32LE(at + 4);
      text += `${records.readUInt32LE(at)},${(keys[rank] ??= textKey(rank))},${records.readUInt32LE(at + 12)}\n`;
      records.writeUInt32LE(hashedWord(rank, 1), at + 4);
      records.writeUInt32LE(hashedWord(rank, 2), at + 8);
    }
    appendFileSync(join(folder, CSV), text);
  }
  writeFileSync(join(folder, BINARY), records);
}
