import type { Watcher } from '../../cache/coherence/bus.ts';
import { warnOnce } from '../../cache/telemetry/warnings.ts';
import { spellingOf } from './spellings.ts';
import { type Description, describeCall } from './sql/describe.ts';
import { identifier, idOf, literal, tableName, textArray } from './sql/text.ts';

/** What `changes_since` returns. */
interface Batch {
  readonly changes: readonly [watch: string, xid: string, oldKey: string | null, newKey: string | null][] | null;
  readonly roundIsOver: boolean;
  readonly isBusy: boolean;
  readonly place: object;
}

function warnOfFlaws(table: string, { always, notifies, prepares }: Description): void {
  if (!always) {
    const flaw = `The trigger on ${table} misses changes made under session_replication_role = replica`;
    warnOnce('UNSTALE_TRIGGER_NOT_ALWAYS', `${flaw}. Run the SQL from "unstale postgres sql" again.`);
  }
  if (notifies && prepares) {
    const flaw = `This server allows PREPARE TRANSACTION, which fails after the trigger on ${table} has used NOTIFY`;
    const advice = 'If a writer uses two-phase commits, set notify: false, and give --no-notify to the set-up.';
    warnOnce('UNSTALE_TWO_PHASE', `${flaw}. ${advice}`);
  }
}

/** One instance's place among the changes of its watched tables. The place moves only as changes are applied. */
export class Feed {
  readonly ids: readonly string[];
  readonly descriptionQueries: readonly string[];
  readonly upkeep: string;
  descriptions: readonly Description[] = [];
  roundIsOver = false;
  /** Whether commits come too fast for each to notify. */
  isBusy = false;
  private place: object | undefined;
  /** Whether a table has changed in a way that fires no trigger, and the cache has yet to be emptied. */
  private altered = false;
  private readonly schema: string;
  private readonly watcher: Watcher;

  constructor(schema: string, watcher: Watcher) {
    this.schema = schema;
    this.watcher = watcher;
    this.ids = watcher.watches.map((watch) => idOf(schema, watch));
    this.descriptionQueries = watcher.watches.map((watch) => `SELECT ${describeCall(schema, watch, true)}`);
    this.upkeep = `SELECT ${identifier(schema)}.keep_recording()`;
  }

  query(): string {
    const place = literal(JSON.stringify(this.place ?? {}));
    return `SELECT ${identifier(this.schema)}.changes_since(${textArray(this.ids)}, ${place})`;
  }

  /** Takes the answers to `descriptionQueries`. */
  describe(answers: readonly string[]): void {
    const descriptions = answers.map((answer): Description => JSON.parse(answer));
    const isSame = descriptions.every(
      ({ fingerprint }, index) => fingerprint === this.descriptions[index]?.fingerprint,
    );
    this.descriptions = descriptions;
    for (const [index, watch] of this.watcher.watches.entries()) warnOfFlaws(tableName(watch), descriptions[index]);
    if (isSame) return;
    this.altered = true;
    this.watcher.spells(descriptions.map(({ types }) => spellingOf(types)));
  }

  /** Takes the answer to `query`. */
  apply(answer: string, chosen: boolean): void {
    const { changes, roundIsOver, isBusy, place }: Batch = JSON.parse(answer);
    // The first reply from the log empties the cache anyway.
    if (this.place && (this.altered || !changes)) this.watcher.cleared();
    for (const [index, watch] of this.watcher.watches.entries()) {
      const byTransaction = new Map<string, string>();
      for (const [id, xid, ...keys] of changes ?? []) {
        if (id !== this.ids[index]) continue;
        for (const key of keys) if (key !== null) byTransaction.set(`${xid} ${key}`, key);
      }
      if (byTransaction.size > 0) this.watcher.changed(watch, [...byTransaction.values()], chosen);
    }
    this.place = place;
    this.altered = false;
    this.roundIsOver = roundIsOver;
    this.isBusy = isBusy;
  }
}
