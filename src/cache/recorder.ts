import { InputError } from '../base/errors.ts';
import { parseChoice } from '../base/quantities.ts';
import { checkOptions } from './layout.ts';
import type { Monitor } from './monitor.ts';

/** A Node writable is one. */
export interface TraceSink {
  write(text: string): unknown;
  readonly writableLength?: number;
  on?(event: 'error', listener: (error: Error) => void): unknown;
}

export interface RecordOptions {
  /** Where the trace goes. The cache never ends it. */
  readonly sink: TraceSink;
  /** A secret for hashing keys. Instances whose files will be merged need the same one. Default: a random one. */
  readonly salt?: string;
  /**
   * `'own'`, the default, records the updates made through this instance, so merged files hold each once.
   * `'all'` adds the other instances' updates, for a file that will be read alone.
   */
  readonly updates?: 'own' | 'all';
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
  private readonly monitor: Monitor;

  constructor(options: RecordOptions, sized: boolean, epochSeconds: () => number, monitor: Monitor) {
    checkOptions(options, { sink: 'object', salt: 'string', updates: 'parsed' }, 'record');
    const { sink, salt = crypto.randomUUID(), updates = 'own' } = options;
    if (typeof sink?.write !== 'function') throw new InputError('record needs a sink, such as a writable stream.');
    const { createHmac } = process.getBuiltinModule('node:crypto');
    this.hash = (key) => createHmac('sha256', salt).update(key).digest('hex').slice(0, 16);
    this.allUpdates = parseChoice(updates, 'record.updates', ['own', 'all']) === 'all';
    this.sized = sized;
    this.sink = sink;
    this.epochSeconds = epochSeconds;
    this.monitor = monitor;
    sink.on?.('error', (error) => this.fail(error));
    this.append(`# unstale trace, version 1\ntime,op,key${sized ? ',size' : ''}\n`);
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
    if (this.broken || (this.sink.writableLength ?? 0) > MOST_BUFFERED) this.monitor.counts.unrecorded++;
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
    this.monitor.error('record', error);
  }
}
