import { InputError } from '../../base/errors.ts';
import { isTexts } from './keys.ts';

/** "Not found" has no value to take tags from, so it is filed here and goes with any tag. */
const ANY = Symbol('any tag');
type Tag = string | typeof ANY;

export function checkedTags(tags: readonly string[]): readonly string[] {
  if (isTexts(tags)) return [...tags];
  throw new InputError('tags must return an array of strings.');
}

/** Which held keys have which tags. */
export class TagIndex {
  private readonly keysByTag = new Map<Tag, Set<string>>();
  private readonly tagsByKey = new Map<string, readonly Tag[]>();

  set(key: string, given: readonly string[] | undefined): void {
    this.delete(key);
    const tags: readonly Tag[] = given ?? [ANY];
    if (tags.length > 0) this.tagsByKey.set(key, tags);
    for (const tag of tags) this.keysByTag.set(tag, (this.keysByTag.get(tag) ?? new Set<string>()).add(key));
  }

  delete(key: string): void {
    for (const tag of this.tagsByKey.get(key) ?? []) {
      const keys = this.keysByTag.get(tag);
      if (keys?.delete(key) && keys.size === 0) this.keysByTag.delete(tag);
    }
    this.tagsByKey.delete(key);
  }

  keysWith(tags: readonly string[]): string[] {
    return [ANY, ...tags].flatMap((tag) => [...(this.keysByTag.get(tag as Tag) ?? [])]);
  }
}
