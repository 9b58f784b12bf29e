import { realClock } from '../../cache/storage/clock.ts';
import { warnOnce } from '../../cache/telemetry/warnings.ts';
import type { Connection } from './connection.ts';
import { transaction } from './database.ts';
import { isLockTimeout, needsSetUp } from './refusals.ts';
import type { Description } from './sql/describe.ts';
import { REST } from './sql/locks.ts';
import { installSql, type SetUp } from './sql/set-up.ts';

export const BUSY = 'the triggers could not be installed yet, because a transaction is using a watched table';

/** Runs the set-up if a starting cache needs it. A trigger that goes later was taken away on purpose, and stays away. */
export class Installer {
  private wanted: boolean;
  private restsUntil = Number.NEGATIVE_INFINITY;
  private readonly setUp: SetUp;

  constructor(setUp: SetUp, wanted: boolean) {
    this.setUp = setUp;
    this.wanted = wanted;
  }

  /** Makes a request. `described` gives what a request that succeeded has found. */
  async around<Reply>(
    connection: Connection,
    ask: () => Promise<Reply>,
    described: () => readonly Description[],
  ): Promise<Reply> {
    if (!this.wanted) return ask();
    const reply = await ask().catch(async (error) => {
      if (!needsSetUp(error)) throw error;
      await this.install(connection);
      return ask();
    });
    const { notify } = this.setUp;
    if (described().some(({ notifies }) => notifies !== notify)) await this.install(connection);
    this.wanted = false;
    return reply;
  }

  private async install(connection: Connection): Promise<void> {
    if (realClock.now() < this.restsUntil) throw new Error(BUSY);
    const sql = installSql({ ...this.setUp, retries: false });
    await connection.run(transaction(sql)).catch((cause) => {
      if (!isLockTimeout(cause)) throw cause;
      this.restsUntil = realClock.now() + REST;
      warnOnce('UNSTALE_TABLE_BUSY', `A cache serves no hits: ${BUSY}. It keeps trying.`);
      throw new Error(BUSY, { cause });
    });
  }
}
