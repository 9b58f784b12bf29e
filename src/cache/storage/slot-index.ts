import { type Entries, NO_SLOT } from '../../policy/policy.ts';
import { hashKey, hashText } from './key-hash.ts';

/** A `Map` finds a string's hash in the string itself. Past this length, that outweighs its slow deletions. */
const LONGEST_CHAINED = 24;
const LONGEST_CHAIN = 12;

const isShortText = (key: unknown): key is string => typeof key === 'string' && key.length <= LONGEST_CHAINED;

export function lengthened<Item>(items: Item[], length: number): Item[] {
  // Pushing would leave up to half as much again unused.
  return items.concat(new Array(length - items.length));
}

/**
 * Finds a key's slot. A `Map` whose keys keep changing rebuilds itself over and over, and takes 57 to 110 bytes an
 * entry. So short strings are chained through typed arrays, by the hashes that the store keeps anyway, in 12 to 20.
 * Other keys go in a `Map`, as do those whose chain is full, so that keys chosen to collide cannot slow it down.
 */
export class SlotIndex<Key> {
  /** By slot. */
  keys: (Key | undefined)[] = [];
  /** The hash of the last key that was not found. Only short strings have one, unless `hashesAll`. */
  hash = 0;
  /** These hold a slot plus 1, so that new memory reads as empty. They stay empty until a key needs them. */
  private heads = new Int32Array(1);
  private links = new Int32Array(0);
  private readonly others = new Map<Key, number>();
  private overflowed = 0;
  /** A set usually follows the get that missed, and need not look again. */
  private missed: string | undefined;
  private readonly entries: Entries;
  private readonly hashesAll: boolean;

  constructor(entries: Entries, hashesAll: boolean) {
    this.entries = entries;
    this.hashesAll = hashesAll;
  }

  find(key: Key): number {
    if (!isShortText(key)) return this.findOther(key);
    const hash = hashText(key);
    const { heads, links, keys } = this;
    const hashes = this.entries.keys;
    for (let slot = heads[hash & (heads.length - 1)] - 1; slot !== NO_SLOT; slot = links[slot] - 1) {
      if (hashes[slot] === hash && keys[slot] === key) return slot;
    }
    const slot = this.overflowed === 0 ? NO_SLOT : (this.others.get(key) ?? NO_SLOT);
    this.hash = hash;
    this.missed = slot === NO_SLOT ? key : undefined;
    return slot;
  }

  /** `find`, for a key that is about to be stored. */
  findAgain(key: Key): number {
    return typeof key === 'string' && key === this.missed ? NO_SLOT : this.find(key);
  }

  /** The store must have the key's hash in this slot. */
  add(key: Key, slot: number): void {
    this.missed = undefined;
    if (isShortText(key) && this.links.length < this.keys.length) this.rechain();
    this.keys[slot] = key;
    if (!isShortText(key)) this.others.set(key, slot);
    else if (!this.chain(slot)) {
      this.others.set(key, slot);
      this.overflowed++;
    }
  }

  /** Returns the key that was in this slot. The store must still have its hash. */
  remove(slot: number): Key {
    const key = this.keys[slot] as Key;
    this.keys[slot] = undefined;
    if (!isShortText(key)) this.others.delete(key);
    else if (this.overflowed > 0 && this.others.delete(key)) this.overflowed--;
    else this.unchain(slot);
    return key;
  }

  /** Every slot in use. */
  slots(): number[] {
    const slots = [...this.others.values()];
    for (const head of this.heads) for (let next = head; next !== 0; next = this.links[next - 1]) slots.push(next - 1);
    return slots;
  }

  grow(slots: number): void {
    this.keys = lengthened(this.keys, slots);
  }

  private findOther(key: Key): number {
    const slot = this.others.get(key);
    if (slot !== undefined) return slot;
    this.missed = typeof key === 'string' ? key : undefined;
    this.hash = this.hashesAll ? hashKey(key) : 0;
    return NO_SLOT;
  }

  private chain(slot: number): boolean {
    const { heads, links } = this;
    const bucket = this.entries.keys[slot] & (heads.length - 1);
    let length = 0;
    for (let next = heads[bucket]; next !== 0; next = links[next - 1]) length++;
    if (length === LONGEST_CHAIN) return false;
    links[slot] = heads[bucket];
    heads[bucket] = slot + 1;
    return true;
  }

  private unchain(slot: number): void {
    const { heads, links } = this;
    const bucket = this.entries.keys[slot] & (heads.length - 1);
    let before = heads[bucket] - 1;
    if (before === slot) heads[bucket] = links[slot];
    else {
      while (links[before] - 1 !== slot) before = links[before] - 1;
      links[before] = links[slot];
    }
  }

  /** More buckets only split chains, so every key still fits. */
  private rechain(): void {
    const { heads, links } = this;
    this.links = new Int32Array(this.keys.length);
    this.heads = new Int32Array(2 ** Math.ceil(Math.log2(this.keys.length * 2)));
    for (const head of heads) for (let next = head; next !== 0; next = links[next - 1]) this.chain(next - 1);
  }
}
