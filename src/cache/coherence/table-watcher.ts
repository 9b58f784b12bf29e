import { quote } from '../../base/text.ts';
import type { Recorder } from '../telemetry/recorder.ts';
import { warnOnce } from '../telemetry/warnings.ts';
import type { Watcher } from './bus.ts';
import { CLEAR } from './changes.ts';
import type { Replica } from './replica.ts';
import type { Watch } from './watch.ts';

type Target = Pick<Replica<string, unknown>, 'change' | 'intents'>;

/** Applies the changes of watched tables to one instance. */
export class TableWatcher implements Watcher {
  readonly watches: readonly Watch[];
  readonly records: boolean;
  private spellings: readonly { readonly prefix: string; readonly pattern: RegExp }[] = [];
  private warned = false;
  private readonly name: string;
  private readonly replica: Target;
  private readonly recorder: Recorder | undefined;
  private readonly onUpdate: (keys: readonly string[]) => void;

  constructor(
    name: string,
    watches: readonly Watch[],
    replica: Target,
    recorder: Recorder | undefined,
    onUpdate: (keys: readonly string[]) => void,
  ) {
    this.name = name;
    this.watches = watches;
    this.records = recorder !== undefined;
    this.replica = replica;
    this.recorder = recorder;
    this.onUpdate = onUpdate;
  }

  changed({ names, prefix }: Watch, texts: readonly string[], chosen: boolean): void {
    const { replica, recorder } = this;
    const all = texts.map((text) => prefix + text);
    const distinct = [...new Set(all)];
    if (names === 'tags') {
      replica.change({ op: 'tags', tags: distinct });
      return;
    }
    // A change made through `write` is counted when its intent closes.
    const foreign = all.filter((key) => !replica.intents.covers(key));
    this.onUpdate(foreign);
    if (chosen || recorder?.allUpdates) recorder?.updates(foreign);
    replica.change({ op: 'update', keys: distinct, from: '' });
  }

  cleared(): void {
    this.replica.change(CLEAR);
  }

  spells(patterns: readonly RegExp[]): void {
    this.spellings = this.watches.flatMap(({ names, prefix }, index) =>
      names === 'keys' ? { prefix, pattern: patterns[index] } : [],
    );
  }

  /** The origin may find row 7 by the key '007', but announces its changes only as '7'. Such a key cannot be cached. */
  announces(key: string): boolean {
    const { spellings } = this;
    if (spellings.length === 0) return true;
    if (spellings.some(({ prefix, pattern }) => key.startsWith(prefix) && pattern.test(key.slice(prefix.length)))) {
      return true;
    }
    if (!this.warned) {
      const advice =
        'Write keys as PostgreSQL prints the watched columns, such as 7 for 007, and a UUID in lower case.';
      warnOnce(
        'UNSTALE_UNWATCHED_KEY',
        `The cache ${quote(this.name)} does not store keys such as ${quote(key)}, which no watch can invalidate. ${advice}`,
      );
    }
    this.warned = true;
    return false;
  }
}
