import { isDeepStrictEqual } from 'node:util';
import { MISSING, type Missing } from '../storage/bounded-map.ts';

/** Every instance is sent every push, and the log keeps it, so a larger value is reloaded where it is wanted. */
const MOST_BYTES = 32_768;

export type Version = number | bigint | Date;

export interface VersionHook<Value> {
  /** For the renewing schemes: the origin's version of a value. With it, `write` pushes what its commit returns. */
  readonly version?: (value: NonNullable<Value>) => Version | undefined;
}

type Rank = number | bigint;

const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');

/**
 * Values that writers push, and the choice among them. Whatever is in doubt is not used: the copy is then reloaded.
 *
 * From the first intent on a key until the last one closes, its copy is set aside and nothing is stored for it. If
 * every change in that time came with a version above the copy's, the highest of them is the origin's value.
 */
export class PushedValues<Value> {
  private readonly contests = new Map<string, { readonly floor: Rank; best: Rank; value: Value | Missing }>();
  private readonly version: (value: NonNullable<Value>) => Version | undefined;

  constructor(version: (value: NonNullable<Value>) => Version | undefined) {
    this.version = version;
  }

  /** A commit's result as text, if it has a version and would arrive exactly as it is. */
  pack(result: unknown): string | undefined {
    if (this.rankOf(result as Value) === undefined) return undefined;
    try {
      const bytes = v8().serialize(result);
      const faithful = bytes.length <= MOST_BYTES && isDeepStrictEqual(v8().deserialize(bytes), result);
      return faithful ? bytes.toString('base64') : undefined;
    } catch {
      return undefined;
    }
  }

  /** The first intent on this key has opened. */
  begin(key: string, copy: Value | Missing): void {
    const floor = this.rankOf(copy);
    if (floor !== undefined) this.contests.set(key, { floor, best: floor, value: MISSING });
  }

  /** The key has changed, to this value if one came with the change. */
  offer(key: string, packed: string | undefined): void {
    const contest = this.contests.get(key);
    if (!contest) return;
    const value = packed === undefined ? MISSING : this.unpack(packed);
    const rank = this.rankOf(value);
    if (rank !== undefined && rank > contest.best) Object.assign(contest, { best: rank, value });
    else if (rank === undefined || rank <= contest.floor || rank >= contest.best) this.contests.delete(key);
  }

  /** The last intent on this key has closed. Returns the value to store. */
  finish(key: string): Value | Missing {
    const contest = this.contests.get(key);
    this.contests.delete(key);
    return contest ? contest.value : MISSING;
  }

  /** Any key may have changed. */
  clear(): void {
    this.contests.clear();
  }

  private unpack(packed: string): Value | Missing {
    try {
      // Buffers in the value are views of these bytes, so they must not lie in Node's shared pool.
      return v8().deserialize(new Uint8Array(Buffer.from(packed, 'base64')));
    } catch {
      return MISSING;
    }
  }

  /** A commit may return anything, such as a row count, so `version` failing on it is no error. */
  private rankOf(value: Value | Missing): Rank | undefined {
    if (value === MISSING || value === undefined || value === null) return undefined;
    try {
      const version = this.version(value);
      const rank = version instanceof Date ? version.getTime() : version;
      return typeof rank === 'bigint' || Number.isFinite(rank) ? rank : undefined;
    } catch {
      return undefined;
    }
  }
}
