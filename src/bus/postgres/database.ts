import { InputError } from '../../base/errors.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import { realClock } from '../../cache/storage/clock.ts';
import { warnOnce } from '../../cache/telemetry/warnings.ts';
import { type ClientClass, Connection, loadClientClass } from './connection.ts';
import { identifier } from './sql/text.ts';

const LISTEN_RETRY = 5000;

export interface DatabaseConfig {
  /** As pg's `Client` takes them. */
  readonly settings: object;
  readonly Client: ClientClass | undefined;
  readonly listenUrl: string | undefined;
  readonly schema: string;
  readonly install: boolean;
  readonly notify: boolean;
  /** In milliseconds. */
  readonly poll: number;
}

/** The isolation level is stated, since a stricter default would read old snapshots and conflict with writers. */
export const transaction = (...statements: readonly string[]): string =>
  `BEGIN ISOLATION LEVEL READ COMMITTED; ${statements.map((statement) => `${statement}; `).join('')}COMMIT; `;

/** The connections that the caches of one bus share. They are opened when needed, and closed with the last cache. */
export class Database {
  readonly config: DatabaseConfig;
  private Client: ClientClass | undefined;
  private main: Connection | undefined;
  private listener: Connection | undefined;
  private listenedAt = Number.NEGATIVE_INFINITY;
  private readonly subscribers = new Set<(topic?: string) => void>();

  constructor(config: DatabaseConfig) {
    this.config = config;
    this.Client = config.Client;
  }

  get listens(): boolean {
    return (this.listener ?? this.main)?.listens ?? false;
  }

  async load(): Promise<void> {
    this.Client ??= await loadClientClass();
  }

  /** The subscriber hears each topic, and no topic when some may have been missed. Returns the function that leaves. */
  join(subscriber: (topic?: string) => void): () => void {
    this.subscribers.add(subscriber);
    return () => {
      if (this.subscribers.delete(subscriber) && this.subscribers.size === 0) this.disconnect();
    };
  }

  connection(): Connection {
    const { settings, listenUrl, notify } = this.config;
    if (this.main?.dead !== false) {
      // Whatever broke one connection may have left the other silent.
      this.disconnect();
      this.main = this.open(settings);
      if (notify && !listenUrl) this.listen(this.main).catch(() => {});
    }
    if (notify && listenUrl && !this.listener?.listens && realClock.now() > this.listenedAt + LISTEN_RETRY) {
      this.listenedAt = realClock.now();
      this.listener?.close();
      const listener = (this.listener = this.open({ connectionString: listenUrl }));
      this.listen(listener).catch((error) => {
        if (this.listener !== listener || this.main?.dead) return;
        warnOnce('UNSTALE_NOT_LISTENING', `listenUrl failed (${reasonOf(error)}), so the bus polls until it works.`);
      });
    }
    return this.main;
  }

  private open(settings: object): Connection {
    try {
      return new Connection(new (this.Client as ClientClass)(settings));
    } catch (cause) {
      throw new InputError(`pg cannot use the connection's settings: ${reasonOf(cause)}.`, { cause });
    }
  }

  private async listen(connection: Connection): Promise<void> {
    const tell = (topic?: string): void => {
      for (const subscriber of this.subscribers) subscriber(topic);
    };
    await connection.listen(identifier(this.config.schema), tell);
    tell();
  }

  private disconnect(): void {
    this.main?.close();
    this.listener?.close();
    this.listener = undefined;
    this.listenedAt = Number.NEGATIVE_INFINITY;
  }
}
