import { createHash } from 'node:crypto';
import { InputError } from '../../base/errors.ts';
import { type Link, parseJson, type SyncRequest } from '../../cache/coherence/bus.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import { realClock } from '../../cache/storage/clock.ts';
import type { Connection } from './connection.ts';
import { scanIntents } from './open-intents.ts';
import { explain, warnOfFailedStart } from './refusals.ts';
import { type Identity, KEY_SUFFIXES, SYNC_SCRIPT, scriptArguments } from './script.ts';
import type { Servers } from './servers.ts';

const SCRIPT_HASH = createHash('sha1').update(SYNC_SCRIPT).digest('hex');
/** A renewal may rest on a verdict that is this share of a lease old, and its lease is that much shorter. */
const VERDICT_AGE = 1 / 8;
const NOT_THE_PRIMARY = /READONLY|MASTERDOWN|NOREPLICAS|^MOVED/;

/** This cache's use of one connection. */
interface Attachment {
  readonly connection: Connection;
  readonly channels: readonly string[];
  readonly listener: (message: string) => void;
  readonly identity: Promise<Identity | undefined>;
  /** Whether the instance has had a reply on it. */
  greeted: boolean;
}

/** Undefined where INFO is refused. The replication id changes at each promotion, even of a former primary. */
async function identify(connection: Connection): Promise<Identity | undefined> {
  const sections = await Promise.allSettled(['server', 'replication'].map((name) => connection.send(['INFO', name])));
  const text = sections.map((section) => (section.status === 'fulfilled' ? String(section.value) : '')).join();
  const [runId, history] = [/^run_id:(\w+)/m, /^master_replid:(\w+)/m].map((field) => field.exec(text)?.[1]);
  return runId ? { runId, history: history ?? '' } : undefined;
}

/** One cache's requests and notices, over the connections of its bus. */
export class RedisLink implements Link {
  private attachment: Attachment | undefined;
  /** The request that the instance waits for, and the connection whose answer that needs. */
  private current: { waitsOn?: Connection } | undefined;
  /** When a request last failed. Verdicts from before then are not used. */
  private failedAt = Number.NEGATIVE_INFINITY;
  /** Whether the first request has yet to end. */
  private starting = true;
  private closed = false;
  private readonly servers: Servers;
  private readonly channel: string;
  private readonly keys: readonly string[];
  private readonly onNotice: (notice: unknown) => void;

  constructor(servers: Servers, stem: string, onNotice: (notice: unknown) => void) {
    this.servers = servers;
    this.channel = `${stem}:notices`;
    this.keys = KEY_SUFFIXES.map((suffix) => `${stem}:${suffix}`);
    this.onNotice = onNotice;
    servers.join();
  }

  async prepare(): Promise<void> {
    await this.servers.load();
  }

  async sync(request: SyncRequest): Promise<unknown> {
    const { servers, keys } = this;
    const call: typeof this.current = {};
    const began = realClock.now();
    const stillWanted = (): void => {
      if (this.current !== call) throw new Error('the request was given up');
    };
    this.current = call;
    try {
      const seat = await servers.locate(keys[0], Math.max(began - request.lease * VERDICT_AGE, this.failedAt));
      stillWanted();
      const attachment = this.attach((call.waitsOn = seat.connection()), request.instance);
      const identity = await attachment.identity;
      stillWanted();
      const first = !attachment.greeted;
      const doubtful = first && !identity;
      const asked = doubtful ? { ...request, epoch: '' } : request;
      const reply = await this.run(call.waitsOn, scriptArguments(this.channel, asked, seat.term, first, identity));
      call.waitsOn = undefined;
      // Instances that have moved to a new primary would never see these entries.
      if (request.appends.length > 0 && (await servers.locate(keys[0], realClock.now())).term !== seat.term) {
        throw new Error('the primary was replaced');
      }
      stillWanted();
      attachment.greeted = true;
      this.starting = false;
      return { ...reply, age: Math.max(0, began - seat.at), doubtful };
    } catch (cause) {
      this.failedAt = realClock.now();
      // The address may by now lead to another server, and this one may come back with another history.
      if (NOT_THE_PRIMARY.test(reasonOf(cause))) call.waitsOn?.close();
      if (this.current === call && !this.attachment?.greeted) this.detach();
      const error = explain(cause, keys[0], servers.routes);
      if (!(error instanceof InputError)) this.failedToStart(reasonOf(error));
      throw error;
    } finally {
      if (this.current === call) this.current = undefined;
    }
  }

  abandon(): void {
    this.failedToStart('no answer came within busTimeout');
    this.current?.waitsOn?.close();
    this.current = undefined;
    if (!this.attachment?.greeted) this.detach();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.current = undefined;
    this.detach();
    this.servers.leave();
  }

  private failedToStart(reason: string): void {
    if (this.starting && !this.closed) warnOfFailedStart(reason);
    this.starting = false;
  }

  private async run(connection: Connection, values: readonly string[]): Promise<object> {
    const operands = [String(this.keys.length), ...this.keys, ...values];
    const text = await connection.send(['EVALSHA', SCRIPT_HASH, ...operands]).catch((error) => {
      if (!reasonOf(error).startsWith('NOSCRIPT')) throw error;
      return connection.send(['EVAL', SYNC_SCRIPT, ...operands]);
    });
    const { unlisted, ...reply } = Object(parseJson(String(text)));
    if (unlisted) reply.intents = await scanIntents(connection, this.keys[KEY_SUFFIXES.indexOf('intents')]);
    return reply;
  }

  private attach(connection: Connection, instance: string): Attachment {
    if (this.attachment?.connection === connection) return this.attachment;
    this.detach();
    const channels = [this.channel, `${this.channel}:${instance}`];
    const listener = (message: string): void => {
      if (this.attachment?.listener === listener) this.onNotice(parseJson(message));
    };
    const identity = Promise.all([identify(connection), connection.subscribe(channels, listener)]).then(([it]) => it);
    return (this.attachment = { connection, channels, listener, identity, greeted: false });
  }

  private detach(): void {
    const { attachment } = this;
    this.attachment = undefined;
    if (attachment?.connection.dead !== false) return;
    attachment.connection.unsubscribe(attachment.channels, attachment.listener).catch(() => {});
  }
}
