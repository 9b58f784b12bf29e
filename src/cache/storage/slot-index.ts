import { grown } from '../../base/arrays.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import { hashKey, hashText } from './key-hash.ts';
import { KeySampler } from './key-sampler.ts';

/** A longer string is placed by a sample of its characters. */
const LONGEST_HASHED = 24;
const LONGEST_CHAIN = 12;

export function lengthened<Item>(items: Item[], length: number): Item[] {
  // Pushing would leave up to half as much again unused.
  return items.concat(new Array(length - items.length));
}

/**
 * Finds a key's slot. A `Map` whose keys keep changing rebuilds itself over and over, and takes 57 to 110 bytes an
 * entry. So strings are chained through typed arrays, in 16 to 24. Other keys go in a `Map`, as do long strings that no
 * sample tells apart, and those whose chain is full, so that keys chosen to collide cannot slow it down.
 */
export class SlotIndex<Key> {
  /** By slot. */
  keys: (Key | undefined)[] = [];
  /** The hash of the last key that was not found. Only short strings have one, unless `hashesAll`. */
  hash = 0;
  /** These hold a node plus 1, so that new memory reads as empty. They stay empty until a key needs them. */
  private heads = new Int32Array(1);
  /** A slot's node is at twice its number: the code that places its key, and then the link to the next node. */
  private nodes = new Int32Array(0);
  private readonly others = new Map<Key, number>();
  private overflowed = 0;
  private sampler: KeySampler | undefined = new KeySampler();
  /** A set usually follows the get that missed, and need not look again. */
  private missed: string | undefined;
  private missedCode = 0;
  private readonly hashesAll: boolean;

  constructor(hashesAll: boolean) {
    this.hashesAll = hashesAll;
  }

  find(key: Key): number {
    if (!this.isChained(key)) return this.findOther(key);
    const code = this.codeOf(key);
    const { heads, nodes, keys } = this;
    for (let next = heads[code & (heads.length - 1)]; next !== 0; next = nodes[next]) {
      if (nodes[next - 1] === code && keys[next >> 1] === key) return next >> 1;
    }
    const slot = this.overflowed === 0 ? NO_SLOT : (this.others.get(key) ?? NO_SLOT);
    if (slot !== NO_SLOT) return slot;
    this.hash = key.length <= LONGEST_HASHED ? code : this.hashesAll ? hashText(key) : 0;
    this.missed = key;
    this.missedCode = code;
    return NO_SLOT;
  }

  /** `find`, for a key that is about to be stored. */
  findAgain(key: Key): number {
    return typeof key === 'string' && key === this.missed ? NO_SLOT : this.find(key);
  }

  add(key: Key, slot: number): void {
    if (this.isChained(key)) {
      if (this.nodes.length < this.keys.length * 2) this.rebuild();
      this.chain(key, slot, key === this.missed ? this.missedCode : this.codeOf(key));
    } else this.others.set(key, slot);
    this.keys[slot] = key;
    this.missed = undefined;
    if (this.sampler?.isFailing === true) this.resample(this.sampler);
  }

  /** Returns the key that was in this slot. */
  remove(slot: number): Key {
    const key = this.keys[slot] as Key;
    this.keys[slot] = undefined;
    if (!this.isChained(key)) this.others.delete(key);
    else if (this.overflowed > 0 && this.others.delete(key)) this.overflowed--;
    else this.unchain(slot);
    return key;
  }

  /** Every slot in use. */
  slots(): number[] {
    const slots = [...this.others.values()];
    for (const head of this.heads) for (let next = head; next !== 0; next = this.nodes[next]) slots.push(next >> 1);
    return slots;
  }

  grow(slots: number): void {
    this.keys = lengthened(this.keys, slots);
  }

  private isChained(key: Key): key is Key & string {
    return typeof key === 'string' && (this.sampler !== undefined || key.length <= LONGEST_HASHED);
  }

  private codeOf(key: string): number {
    return key.length <= LONGEST_HASHED ? hashText(key) : (this.sampler as KeySampler).codeOf(key);
  }

  private findOther(key: Key): number {
    const slot = this.others.get(key);
    if (slot !== undefined) return slot;
    this.missed = typeof key === 'string' ? key : undefined;
    this.hash = this.hashesAll ? hashKey(key) : 0;
    return NO_SLOT;
  }

  private chain(key: Key & string, slot: number, code: number): void {
    const { heads, nodes } = this;
    const bucket = code & (heads.length - 1);
    let length = 0;
    let twin: string | undefined;
    for (let next = heads[bucket]; next !== 0; next = nodes[next], length++) {
      if (nodes[next - 1] === code) twin = this.keys[next >> 1] as string;
    }
    if (key.length > LONGEST_HASHED) this.sampler?.judge(key, twin);
    if (length === LONGEST_CHAIN) {
      this.others.set(key, slot);
      this.overflowed++;
      return;
    }
    nodes[slot * 2] = code;
    nodes[slot * 2 + 1] = heads[bucket];
    heads[bucket] = slot * 2 + 1;
  }

  private unchain(slot: number): void {
    const { heads, nodes } = this;
    const link = slot * 2 + 1;
    const bucket = nodes[link - 1] & (heads.length - 1);
    let before = heads[bucket];
    if (before === link) heads[bucket] = nodes[link];
    else {
      while (nodes[before] !== link) before = nodes[before];
      nodes[before] = nodes[link];
    }
  }

  /** More buckets only split chains, so every key still fits. */
  private rebuild(): void {
    const { heads: old, nodes } = this;
    this.nodes = grown(nodes, this.keys.length * 2);
    const heads = (this.heads = new Int32Array(2 ** Math.ceil(Math.log2(this.keys.length * 2))));
    for (const head of old) {
      for (let next = head; next !== 0; next = nodes[next]) {
        const bucket = nodes[next - 1] & (heads.length - 1);
        this.nodes[next] = heads[bucket];
        heads[bucket] = next;
      }
    }
  }

  /** Places every long string anew: by another sample, or in the `Map` for good. */
  private resample(failed: KeySampler): void {
    const isLong = (key: unknown): boolean => typeof key === 'string' && key.length > LONGEST_HASHED;
    const slots = this.slots().filter((slot) => isLong(this.keys[slot]));
    const keys = slots.map((slot) => this.remove(slot));
    this.sampler = failed.next();
    for (const [index, slot] of slots.entries()) this.add(keys[index], slot);
  }
}
