import { InputError } from '../../base/errors.ts';
import { type Given, type OptionTable, type Parsed, parseOptions, parseText } from '../../base/options.ts';
import { parseChoice } from '../../base/quantities.ts';
import { FIRST_LINE } from '../../trace/version.ts';
import type { Telemetry } from './telemetry.ts';

/** A Node writable is one. */
export interface TraceSink {
  write(text: string): unknown;
  readonly writableLength?: number;
  on?(event: 'error', listener: (error: Error) => void): unknown;
}

function parseSink(value: TraceSink): TraceSink {
  if (typeof value.write === 'function') return value;
  throw new InputError('record needs a sink, such as a writable stream.');
}

function parseUpdates(value: 'own' | 'all', name: string): typeof value {
  return parseChoice(value, `record.${name}`, ['own', 'all']);
}

const OPTIONS = {
  /** Where the trace goes. The cache never ends it. */
  sink: { parse: parseSink, required: true },
  /** A secret for hashing keys. Instances whose files will be merged need the same one. Default: a random one. */
  salt: { parse: parseText },
  /**
   * `'own'`, the default, records the updates made through this instance, so merged files hold each once.
   * `'all'` adds the other instances' updates, for a file that will be read alone.
   */
  updates: { parse: parseUpdates, default: 'own' },
} satisfies OptionTable;

export interface RecordOptions extends Given<typeof OPTIONS> {}
export type RecorderConfig = Omit<Parsed<typeof OPTIONS>, 'given'>;

export function parseRecord(value: RecordOptions): RecorderConfig {
  return parseOptions('record', OPTIONS, value);
}

const CHUNK = 65_536;
const MOST_BUFFERED = 16 * 2 ** 20;

/** Writes requests and updates as a trace. A slow or broken sink loses events, and never holds up the cache. */
export class Recorder {
  readonly allUpdates: boolean;
  readonly sized: boolean;
  private pending = '';
  private broken = false;
  private readonly sink: TraceSink;
  private readonly hash: (key: string) => string;
  private readonly epochSeconds: () => number;
  private readonly telemetry: Telemetry;

  constructor(config: RecorderConfig, sized: boolean, epochSeconds: () => number, telemetry: Telemetry) {
    const { sink, salt = crypto.randomUUID(), updates } = config;
    const { createHmac } = process.getBuiltinModule('node:crypto');
    this.hash = (key) => createHmac('sha256', salt).update(key).digest('hex').slice(0, 16);
    this.allUpdates = updates === 'all';
    this.sized = sized;
    this.sink = sink;
    this.epochSeconds = epochSeconds;
    this.telemetry = telemetry;
    sink.on?.('error', (error) => this.fail(error));
    this.append(`${FIRST_LINE}time,op,key${sized ? ',size' : ''}\n`);
  }

  request(key: string, bytes?: number): void {
    this.row('get', key, bytes);
  }

  updates(keys: readonly string[]): void {
    for (const key of keys) this.row('update', key);
  }

  flush(): void {
    const text = this.pending;
    this.pending = '';
    try {
      if (text !== '' && !this.broken) this.sink.write(text);
    } catch (error) {
      this.fail(error);
    }
  }

  private row(op: string, key: string, bytes?: number): void {
    if (this.broken || (this.sink.writableLength ?? 0) > MOST_BUFFERED) this.telemetry.counts.unrecorded++;
    else
      this.append(`${this.epochSeconds().toFixed(6)},${op},${this.hash(key)}${this.sized ? `,${bytes ?? ''}` : ''}\n`);
  }

  private append(text: string): void {
    if (this.pending === '') setImmediate(() => this.flush());
    this.pending += text;
    if (this.pending.length >= CHUNK) this.flush();
  }

  private fail(error: unknown): void {
    this.broken = true;
    this.telemetry.error('record', error);
  }
}
