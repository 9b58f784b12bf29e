import { hashKey } from '../cache/storage/key-hash.ts';
import type { Question } from './wire/network-packets.ts';

const LEAST_BETWEEN_SWEEPS = 1024;

/** A name as the state machines know it. With CanBePrefix, the same components are another name. */
export interface Numbered extends Question {
  readonly id: number;
  readonly hash: number;
}

const keyOf = (name: string, canBePrefix: boolean): string => (canBePrefix ? '*' : '=') + name;

/** Gives names the small numbers that the state machines use, and takes back those that are no longer needed. */
export class Names {
  private readonly byKey = new Map<string, Numbered>();
  private readonly byId: Numbered[] = [];
  private readonly free: number[] = [];
  private sweepAt = LEAST_BETWEEN_SWEEPS;

  get size(): number {
    return this.byKey.size;
  }

  at(id: number): Numbered {
    return this.byId[id];
  }

  find(name: string, canBePrefix: boolean): Numbered | undefined {
    return this.byKey.get(keyOf(name, canBePrefix));
  }

  number({ name, canBePrefix }: Question): Numbered {
    const key = keyOf(name, canBePrefix);
    return this.byKey.get(key) ?? this.add(key, name, canBePrefix, hashKey(key));
  }

  /** A stand-in for a name of which a renewal gave only the hash. */
  numberHash(hash: number): Numbered {
    return this.byKey.get(`#${hash}`) ?? this.add(`#${hash}`, '', false, hash);
  }

  /** Forgets the names that are not `held`, whenever their count has doubled. Returns whether it did. */
  sweep(held: (id: number) => boolean): boolean {
    if (this.byKey.size < this.sweepAt) return false;
    for (const [key, { id }] of this.byKey) {
      if (held(id)) continue;
      this.byKey.delete(key);
      this.free.push(id);
    }
    this.sweepAt = 2 * this.byKey.size + LEAST_BETWEEN_SWEEPS;
    return true;
  }

  private add(key: string, name: string, canBePrefix: boolean, hash: number): Numbered {
    const numbered = { id: this.free.pop() ?? this.byId.length, name, canBePrefix, hash };
    this.byId[numbered.id] = numbered;
    this.byKey.set(key, numbered);
    return numbered;
  }
}
