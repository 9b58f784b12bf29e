import type { Opening } from './changes.ts';

/** The writes that have started and not finished, as far as this instance has read the log. */
export class WriteIntents {
  private readonly byId = new Map<string, { readonly opening: Opening; readonly heard: number }>();
  private readonly writersByKey = new Map<string, number>();

  get any(): boolean {
    return this.byId.size > 0;
  }

  covers(key: string): boolean {
    return this.writersByKey.has(key);
  }

  open(opening: Opening, now: number): void {
    if (this.byId.has(opening.intent)) return;
    this.byId.set(opening.intent, { opening, heard: now });
    for (const key of opening.keys) this.writersByKey.set(key, (this.writersByKey.get(key) ?? 0) + 1);
  }

  /** Returns the intent's keys, if it was open. */
  close(intent: string): readonly string[] | undefined {
    const keys = this.byId.get(intent)?.opening.keys;
    this.byId.delete(intent);
    for (const key of keys ?? []) {
      const writers = (this.writersByKey.get(key) as number) - 1;
      if (writers === 0) this.writersByKey.delete(key);
      else this.writersByKey.set(key, writers);
    }
    return keys;
  }

  /** Closes all, and returns those whose commit may still be running, given how long it may have waited to start. */
  drain(now: number, wait: number): Opening[] {
    const running = [...this.byId.values()].filter(({ opening, heard }) => now < heard + wait + opening.hold);
    this.byId.clear();
    this.writersByKey.clear();
    return running.map(({ opening }) => opening);
  }
}
