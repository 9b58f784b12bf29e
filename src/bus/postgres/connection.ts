import { createRequire } from 'node:module';
import { InputError } from '../../base/errors.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';

interface Result {
  readonly rows: readonly unknown[][];
}

/** What we use of a client of the pg package. */
export interface Client {
  readonly processID?: number;
  readonly connection?: { readonly stream: { unref?(): void; destroy(): void } };
  connect(): Promise<unknown>;
  query(config: { text: string; rowMode: 'array' }): Promise<Result | Result[]>;
  on(event: 'error' | 'end', listener: (error?: Error) => void): unknown;
  on(event: 'notification', listener: (message: { payload?: string }) => void): unknown;
  end(): Promise<void>;
}

export type ClientClass = new (settings: object) => Client;

export async function loadClientClass(): Promise<ClientClass> {
  try {
    // @ts-expect-error The package has no types of its own.
    return (await import('pg')).default.Client;
  } catch (cause) {
    try {
      // It is CommonJS, so a copy inside an ES module bundle cannot load Node's own modules.
      return createRequire(import.meta.url)('pg').Client;
    } catch {
      const advice = 'run "npm install pg", and keep it out of an ES module bundle';
      throw new InputError(`postgresBus needs the pg package: ${advice}.`, { cause });
    }
  }
}

/** The server has become read-only, and its address may soon lead to another. */
export const READ_ONLY = /^(25006|0A000)$/;

/** One connection, which runs one message at a time, lets the process exit, and is never used again once it fails. */
export class Connection {
  dead = false;
  listens = false;
  private last: Promise<unknown>;
  private interrupt: (cause: unknown) => void = () => {};
  private cause: unknown;
  private readonly client: Client;

  constructor(client: Client) {
    this.client = client;
    client.on('error', (error) => this.close(error));
    client.on('end', () => this.close());
    this.last = this.unlessClosed(() => client.connect()).catch((error) => this.close(error));
    client.connection?.stream.unref?.();
  }

  /**
   * Sends statements as one message, and returns the first value of each that has rows. The server runs them all
   * without waiting for us, so no pause of this process can leave a lock held, and a pooler cannot split them.
   */
  run(text: string): Promise<string[]> {
    const send = (message: string): Promise<Result | Result[]> =>
      this.unlessClosed(() => this.client.query({ text: message, rowMode: 'array' }));
    const answer = this.last.then(() => send(text));
    this.last = answer
      .catch((error): unknown =>
        error?.severity === 'ERROR' && !READ_ONLY.test(error.code) ? send('ROLLBACK') : this.close(error),
      )
      .catch((error) => this.close(error));
    return answer.then((results) => [results].flat().flatMap(({ rows }) => rows.map(([value]) => String(value))));
  }

  /** A pooler makes up its own process id. Behind one, LISTEN would stay on a session that others go on to use. */
  async listen(channel: string, onTopic: (topic: string) => void): Promise<void> {
    const [backend] = await this.run('SELECT pg_catalog.pg_backend_pid()');
    if (Number(backend) !== this.client.processID) return;
    this.client.on('notification', ({ payload = '' }) => onTopic(payload));
    // A listener that stops reading would fill the server's queue of notifications, and in the end make commits fail.
    await this.run(`SET tcp_user_timeout = '60s'; LISTEN ${channel}`);
    this.listens = true;
  }

  close(cause: unknown = new Error('the connection was closed')): void {
    if (this.dead) return;
    this.dead = true;
    this.listens = false;
    this.cause = cause instanceof Error ? cause : new Error(reasonOf(cause));
    this.interrupt(this.cause);
    this.client.end().catch(() => {});
    this.client.connection?.stream.destroy();
  }

  private unlessClosed<Answer>(start: () => Promise<Answer>): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      if (this.dead) reject(this.cause);
      else start().then(resolve, reject);
    });
  }
}
