import { hashKey } from '../cache/storage/key-hash.ts';
import type { Hint, Question } from './wire/network-packets.ts';
import { asBuffer } from './wire/tlv.ts';

const LEAST_BETWEEN_SWEEPS = 1024;
const TOKEN_BYTES = 4;

/** A name as the state machines know it. With CanBePrefix or a hint, the same components are another name. */
export interface Numbered extends Question {
  readonly id: number;
  readonly hash: number;
  /** Asked for with a ForwardingHint, which may lead to anybody, so the answer is for that hint alone. */
  readonly hinted: boolean;
}

const keyOf = (name: string, canBePrefix: boolean): string => (canBePrefix ? '*' : '=') + name;

/** Gives names the small numbers that the state machines use, and takes back those that are no longer needed. */
export class Names {
  private readonly byKey = new Map<string, Numbered>();
  /** By the key that they would have without their hints. */
  private readonly hinted = new Map<string, Set<Numbered>>();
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

  /** The names that an answer to this question is for. A PIT token from `tokenOf` picks out one. */
  answeredBy(name: string, canBePrefix: boolean, pitToken: Uint8Array | undefined): Numbered[] {
    const key = keyOf(name, canBePrefix);
    const hinted = this.hinted.get(key);
    if (pitToken?.length === TOKEN_BYTES) {
      const chosen = this.byId[asBuffer(pitToken).readUInt32BE()];
      return hinted?.has(chosen) ? [chosen] : [];
    }
    const plain = this.byKey.get(key);
    const names = plain ? [plain] : [];
    return hinted ? [...names, ...hinted] : names;
  }

  /** What goes upstream with a hinted Interest, so that its answer is not taken for that of another. */
  tokenOf(id: number): Uint8Array {
    const token = Buffer.alloc(TOKEN_BYTES);
    token.writeUInt32BE(id);
    return token;
  }

  number({ name, canBePrefix }: Question, hint?: Hint): Numbered {
    const plainKey = keyOf(name, canBePrefix);
    const key = hint ? `@${asBuffer(hint.bytes).toString('latin1')}${plainKey}` : plainKey;
    const known = this.byKey.get(key);
    if (known) return known;
    const numbered = this.add(key, name, canBePrefix, hashKey(key), hint !== undefined);
    if (hint) this.hinted.set(plainKey, (this.hinted.get(plainKey) ?? new Set<Numbered>()).add(numbered));
    return numbered;
  }

  /** A stand-in for a name of which a renewal gave only the hash. */
  numberHash(hash: number): Numbered {
    return this.byKey.get(`#${hash}`) ?? this.add(`#${hash}`, '', false, hash, false);
  }

  /** Forgets the names that are not `held`, whenever their count has doubled. Returns whether it did. */
  sweep(held: (id: number) => boolean): boolean {
    if (this.byKey.size < this.sweepAt) return false;
    for (const [key, numbered] of this.byKey) {
      if (held(numbered.id)) continue;
      this.byKey.delete(key);
      this.free.push(numbered.id);
      const plainKey = keyOf(numbered.name, numbered.canBePrefix);
      const hinted = this.hinted.get(plainKey);
      if (hinted?.delete(numbered) && hinted.size === 0) this.hinted.delete(plainKey);
    }
    this.sweepAt = 2 * this.byKey.size + LEAST_BETWEEN_SWEEPS;
    return true;
  }

  private add(key: string, name: string, canBePrefix: boolean, hash: number, hinted: boolean): Numbered {
    const numbered = { id: this.free.pop() ?? this.byId.length, name, canBePrefix, hash, hinted };
    this.byId[numbered.id] = numbered;
    this.byKey.set(key, numbered);
    return numbered;
  }
}
