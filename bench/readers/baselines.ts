// Each format read the plain way: Node's own line reader and parsers, and a Map. They sort nothing and check nothing.
import { createReadStream, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { FILE_KINDS } from './files.ts';

export interface Counts {
  readonly requests: number;
  readonly keys: number;
}

type Parsed = readonly [key: string | bigint, time?: number, size?: number];

class Tally {
  requests = 0;
  private readonly numbers = new Map<Parsed[0], number>();

  get keys(): number {
    return this.numbers.size;
  }

  add([key]: Parsed): void {
    this.requests++;
    if (!this.numbers.has(key)) this.numbers.set(key, this.numbers.size);
  }
}

function byLine(parse: (line: string) => Parsed, headerLines = 0): (file: string) => Promise<Counts> {
  return (file) =>
    new Promise((resolve) => {
      const tally = new Tally();
      let lines = 0;
      createInterface({ input: createReadStream(file) })
        .on('line', (line) => ++lines > headerLines && tally.add(parse(line)))
        .on('close', () => resolve(tally));
    });
}

async function oracleGeneral(file: string): Promise<Counts> {
  const bytes = readFileSync(file);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tally = new Tally();
  for (let at = 0; at < bytes.length; at += 24) {
    tally.add([view.getBigUint64(at + 4, true), view.getUint32(at, true), view.getUint32(at + 12, true)]);
  }
  return tally;
}

export const BASELINES: Record<keyof typeof FILE_KINDS, { name: string; read(file: string): Promise<Counts> }> = {
  oracleGeneral: { name: 'DataView', read: oracleGeneral },
  csv: {
    name: 'readline, split',
    read: byLine((line) => {
      const [time, key, size] = line.split(',');
      return [key, Number(time), Number(size)];
    }, 1),
  },
  keys: { name: 'readline', read: byLine((line) => [line]) },
  combined: {
    name: 'readline, RegExp',
    read: byLine((line) => {
      const [, date, clock, key, size] = /\[([^:]+):([^\]]+)\] "\S+ (\S+)[^"]*" \d+ (\d+)/.exec(line) ?? [];
      return [key, Date.parse(`${date} ${clock}`), Number(size)];
    }),
  },
  jsonl: {
    name: 'readline, JSON.parse',
    read: byLine((line) => {
      const { request, ts, size } = JSON.parse(line);
      return [request.uri, Date.parse(ts), size];
    }),
  },
  redis: {
    name: 'readline, RegExp',
    read: byLine((line) => {
      const [, time, key] = /^(\S+) \[[^\]]*\] "\w+" "([^"]*)"/.exec(line) ?? [];
      return [key, Number(time)];
    }),
  },
};
