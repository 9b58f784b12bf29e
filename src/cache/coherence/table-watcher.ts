import { quote } from '../../base/text.ts';
import type { Recorder } from '../telemetry/recorder.ts';
import { warnOnce } from '../telemetry/warnings.ts';
import type { Spelling, Watcher } from './bus.ts';
import { CLEAR } from './changes.ts';
import type { Replica } from './replica.ts';
import type { Watch } from './watch.ts';

type Target = Pick<Replica<string, unknown>, 'change' | 'intents'>;

/** Applies the changes of watched tables to one instance. */
export class TableWatcher implements Watcher {
  readonly watches: readonly Watch[];
  readonly records: boolean;
  private spellings: readonly (Spelling & { readonly prefix: string })[] = [];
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

  spells(spellings: readonly Spelling[]): void {
    this.spellings = this.watches.flatMap(({ names, prefix }, index) =>
      names === 'keys' ? { prefix, ...spellings[index] } : [],
    );
  }

  /** The origin may find row 7 by the key '007', but announces its changes only as '7'. Such a key cannot be cached. */
  announces(key: string): boolean {
    if (this.spellings.length === 0 || this.isSpeltRight(key)) return true;
    if (!this.warned) {
      const advice =
        'Write keys as PostgreSQL prints the watched columns, such as 7 for 007, and a UUID in lower case.';
      warnOnce(
        'UNSTALE_UNWATCHED_KEY',
        `The cache ${quote(this.name)} does not store keys such as ${quote(key)}, whose changes a watch would miss. ${advice}`,
      );
    }
    this.warned = true;
    return false;
  }

  /** That one watch could announce a key is not enough, if another would announce the same value in other words. */
  private isSpeltRight(key: string): boolean {
    let isAnnounced = false;
    for (const { prefix, printed, accepted } of this.spellings) {
      if (!key.startsWith(prefix)) continue;
      const text = key.slice(prefix.length);
      if (printed.test(text)) isAnnounced = true;
      else if (accepted.test(text)) return false;
    }
    return isAnnounced;
  }
}
