// The same Zipf traffic, written in each format.
import { closeSync, openSync, writeSync } from 'node:fs';
import { mix, Random } from '../../src/base/random.ts';
import { commonTime, hashedWord, textKey } from '../support/simulator-traces.ts';

const KEYS = 1e6;
const EXPONENT = 0.8;
const START = 1_700_000_000;
const PER_SECOND = 1000;
const AGENT = 'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0 Safari/537.36';

interface Request {
  readonly time: number;
  readonly id: number;
  readonly size: number;
}

export interface FileKind {
  readonly header?: string;
  encode(request: Request): string | Buffer;
}

const path = (id: number): string => `/products/${id}/details`;
const iso = (time: number): string => new Date(time * 1000).toISOString();

function oracleRecord({ time, id, size }: Request): Buffer {
  const record = Buffer.allocUnsafe(24).fill(0xff, 16);
  record.writeUInt32LE(Math.floor(time), 0);
  record.writeUInt32LE(id, 4);
  record.writeUInt32LE(hashedWord(id, 1), 8);
  record.writeUInt32LE(size, 12);
  return record;
}

export const FILE_KINDS = {
  oracleGeneral: { encode: oracleRecord },
  csv: { header: 'time,key,size\n', encode: ({ time, id, size }) => `${Math.floor(time)},${textKey(id)},${size}\n` },
  keys: { encode: ({ id }) => `${textKey(id)}\n` },
  combined: {
    // A server logs a request when it ends, so one line in ten is up to three seconds late.
    encode: ({ time, id, size }) =>
      `192.0.2.${id % 250} - - [${commonTime(time - (id % 10 === 0 ? id % 3 : 0))}] "GET ${path(id)} HTTP/1.1" 200 ${size} "https://shop.example/" "${AGENT}"\n`,
  },
  jsonl: {
    encode: ({ time, id, size }) =>
      `${JSON.stringify({ level: 'info', ts: iso(time), request: { method: 'GET', uri: path(id), agent: AGENT }, status: 200, size })}\n`,
  },
  redis: { encode: ({ time, id }) => `${time.toFixed(6)} [0 127.0.0.1:50412] "GET" "${textKey(id)}"\n` },
} satisfies Record<string, FileKind>;

export function writeRequests(file: string, { header = '', encode }: FileKind, requests: number): void {
  const random = new Random(1, 'requests');
  const descriptor = openSync(file, 'w');
  writeSync(descriptor, header);
  for (let first = 0; first < requests; first += 10_000) {
    const records = Array.from({ length: Math.min(10_000, requests - first) }, (_, index) => {
      // The inverse of the continuous law's distribution is close enough for timing.
      const rank = Math.floor((1 + random.uniform() * (KEYS ** (1 - EXPONENT) - 1)) ** (1 / (1 - EXPONENT)));
      const id = mix(rank) >>> 0;
      return encode({ time: START + (first + index) / PER_SECOND, id, size: 200 + (id % 50_000) });
    });
    writeSync(
      descriptor,
      typeof records[0] === 'string' ? Buffer.from(records.join('')) : Buffer.concat(records as Buffer[]),
    );
  }
  closeSync(descriptor);
}
