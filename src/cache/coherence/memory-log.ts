import { LOG_BYTES, LOG_LENGTH } from './bus.ts';
import { marked, marksOf } from './marks.ts';

/** Shared by all logs, so that a log which is rolled back cannot repeat a mark. */
let lastMark = 0;

/** The end of a log, bounded in entries and in size. */
export class MemoryLog {
  position = 0;
  private entries: string[] = [];
  private characters = 0;
  /** The mark of the entry before the first that is kept. */
  private firstAfter = '';

  /** Undefined where the log does not reach. */
  markAt(position: number): string | undefined {
    const index = this.entries.length - 1 - (this.position - position);
    if (index < -1 || position > this.position) return undefined;
    return index < 0 ? this.firstAfter : marksOf(this.entries[index]).mark;
  }

  append(body: string): void {
    const entry = marked(body, (++lastMark).toString(36), this.markAt(this.position) as string);
    this.entries.push(entry);
    this.characters += entry.length;
    this.position++;
  }

  since(position: number): string[] {
    return this.entries.slice(this.entries.length - (this.position - position));
  }

  /** Drops old entries many at a time. Entries that are `needed` stay, whatever their number and size. */
  trim(needed?: number): void {
    const { entries } = this;
    const most = needed ?? LOG_LENGTH;
    const tooLarge = needed === undefined && this.characters > LOG_BYTES;
    if (entries.length <= most * 1.25 && !tooLarge) return;
    let dropped = 0;
    while (entries.length - dropped > most || (tooLarge && this.characters > LOG_BYTES / 2)) {
      this.characters -= entries[dropped++].length;
    }
    this.firstAfter = marksOf(entries[dropped - 1]).mark;
    this.entries = entries.slice(dropped);
  }
}
