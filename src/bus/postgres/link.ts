import { InputError } from '../../base/errors.ts';
import { type Link, PROTOCOL_VERSION, type SyncRequest, type Watcher } from '../../cache/coherence/bus.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import type { Connection } from './connection.ts';
import { type Database, transaction } from './database.ts';
import { Feed } from './feed.ts';
import { BUSY, Installer } from './installer.ts';
import { Poller } from './poller.ts';
import { explain, warnOfFailedStart } from './refusals.ts';
import { type SetUp, versionCheck } from './sql/set-up.ts';
import { digest, identifier, inAscii, literal } from './sql/text.ts';

/** Even with notifications, an instance looks this often, so that it starts each round in time. In milliseconds. */
const LONGEST_POLL = 250;
/** And this often while commits come too fast for each to notify. */
const BUSY_POLL = 10;
/** Nothing that we write has to outlive a crash, and no request should queue for long on the server. */
const SETTINGS = ['SET LOCAL synchronous_commit = off', "SET LOCAL lock_timeout = '5s'"];

/** One cache's requests, and its polls between them. A poll is read-only, and renews no lease. */
export class PostgresLink implements Link {
  /** The request that the instance waits for. */
  private current: SyncRequest | undefined;
  private connection: Connection | undefined;
  /** The last request, if it succeeded. */
  private answered: { readonly epoch: string; readonly instance: string } | undefined;
  private chosen = false;
  /** Requests and polls take turns, since each continues from the feed's place after the one before. */
  private turn: Promise<unknown> = Promise.resolve();
  private readonly database: Database;
  private readonly name: string;
  private readonly topic: string;
  private readonly records: boolean;
  private readonly feed: Feed | undefined;
  private readonly setUp: SetUp;
  private readonly installer: Installer;
  private readonly poller: Poller;
  private readonly onNotice: (notice: unknown) => void;
  private readonly leave: () => void;

  constructor(database: Database, name: string, onNotice: (notice: unknown) => void, watcher?: Watcher) {
    this.database = database;
    this.name = literal(inAscii(JSON.stringify(name)).slice(1, -1));
    this.topic = digest(name);
    this.records = watcher?.records ?? false;
    this.feed = watcher && new Feed(database.config.schema, watcher);
    this.setUp = { ...database.config, sources: watcher?.watches ?? [] };
    this.installer = new Installer(this.setUp, database.config.install);
    this.poller = new Poller(
      () => this.inTurn(() => this.poll()),
      () => this.pollInterval(),
    );
    this.onNotice = onNotice;
    this.leave = database.join((topic = this.topic) => {
      if (topic === this.topic || this.feed?.ids.includes(topic)) this.poller.soon();
    });
  }

  prepare(): Promise<void> {
    return this.database.load();
  }

  sync(request: SyncRequest): Promise<unknown> {
    const isFirst = !this.connection;
    this.current = request;
    return this.inTurn(async () => {
      const wasPolling = this.answered !== undefined;
      this.answered = undefined;
      if (this.current !== request) throw new Error('the request was given up');
      const connection = (this.connection = this.database.connection());
      const ask = (): Promise<object> => this.ask(connection, request);
      const reply = await this.installer.around(connection, ask, () => this.feed?.descriptions ?? []);
      if (!wasPolling) this.poller.soon();
      return reply;
    }).catch((cause) => {
      const error = explain(cause, this.setUp);
      if (isFirst && !(error instanceof InputError) && reasonOf(error) !== BUSY) warnOfFailedStart(reasonOf(error));
      throw error;
    });
  }

  abandon(): void {
    this.current = undefined;
    this.connection?.close(new Error('it did not answer in time'));
  }

  close(): void {
    this.current = this.answered = undefined;
    this.poller.stop();
    this.leave();
  }

  /** Three transactions in one message. A watch that cannot work fails the first, so no lease is granted. */
  private async ask(connection: Connection, request: SyncRequest): Promise<object> {
    const { feed, name } = this;
    const { schema, notify } = this.database.config;
    const appends = request.appends.map((append) => ({ ...append, body: inAscii(append.body) }));
    const operands = [name, literal(JSON.stringify({ ...request, appends })), this.records];
    const checks = feed ? [feed.upkeep, ...feed.descriptionQueries] : [];
    const answers = await connection.run(
      transaction(...SETTINGS, `SELECT ${versionCheck(schema)}`, ...checks) +
        transaction(
          ...SETTINGS,
          `SELECT ${identifier(schema)}.sync(${operands}, ${notify ? `'${this.topic}'` : null})`,
        ) +
        this.reading(literal(request.epoch), request.position),
    );
    const [grant, end] = answers.slice(1 + checks.length, 3 + checks.length).map((answer) => JSON.parse(answer));
    if (grant.epoch !== end.epoch) throw new Error('its state was lost during the request');
    feed?.describe(answers.slice(2, 1 + checks.length));
    // An instance that is leaving has lost its place as the recorder, but nobody else has taken these changes.
    if (request.lease > 0) this.chosen = end.recorder === request.instance;
    feed?.apply(answers[answers.length - 1], this.chosen);
    if (this.current === request) this.answered = { epoch: end.epoch, instance: request.instance };
    return { version: PROTOCOL_VERSION, dropped: 0, ...grant, ...end };
  }

  private async poll(): Promise<void> {
    const { feed, connection, answered } = this;
    if (!answered || !connection) return;
    const upkeep = feed?.roundIsOver ? transaction(...SETTINGS, feed.upkeep) : '';
    const answers = (await connection.run(upkeep + this.reading('NULL', null))).slice(upkeep ? 1 : 0);
    if (this.answered !== answered) return;
    const end = JSON.parse(answers[0]);
    this.chosen = end.recorder === answered.instance;
    feed?.apply(answers[1], this.chosen);
    if (feed?.roundIsOver) this.poller.soon();
    if (end.epoch === answered.epoch) this.onNotice({ version: PROTOCOL_VERSION, ...end });
  }

  /** The changes are read last, so that a write's own change is never seen after the entry that ends the write. */
  private reading(epoch: string, position: number | null): string {
    const log = `SELECT ${identifier(this.database.config.schema)}.read(${this.name}, ${epoch}, ${position})`;
    return this.feed ? transaction(log, this.feed.query()) : transaction(log);
  }

  private pollInterval(): number {
    const { listens, config } = this.database;
    const isNotified = listens && (this.feed?.descriptions.every(({ notifies }) => notifies) ?? true);
    if (!isNotified) return config.poll;
    if (this.feed?.isBusy) return BUSY_POLL;
    return this.feed ? LONGEST_POLL : Number.POSITIVE_INFINITY;
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => {});
    return result;
  }
}
