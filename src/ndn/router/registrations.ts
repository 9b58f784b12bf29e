import type { Name } from '../wire/name.ts';

export const MOST_PER_FACE = 1024;
export const MOST_REGISTRATIONS = 4096;

export type Outcome = 'added' | 'renewed' | 'full';

export interface Registration {
  readonly prefix: Name;
  readonly face: number;
  cost: number;
  expiry: number;
}

/** The prefixes that producers have registered. Several faces may have the same one. */
export class Registrations {
  private size = 0;
  private readonly byFace = new Map<number, Map<Name, Registration>>();
  /** The cheapest first, and of those the earliest. */
  private readonly byPrefix = new Map<Name, Registration[]>();
  /** Of the prefixes, the longest first. Undefined after a change. */
  private lengths: number[] | undefined = [];

  /** To register a prefix again updates its cost and expiry. */
  add(prefix: Name, face: number, cost: number, expiry: number, now: number): Outcome {
    if (!this.hasRoom(face)) this.expire(now);
    const own = this.byFace.get(face) ?? new Map<Name, Registration>();
    const known = own.get(prefix);
    const rivals = this.byPrefix.get(prefix) ?? [];
    if (known) Object.assign(known, { cost, expiry });
    else if (this.hasRoom(face)) {
      const registration = { prefix, face, cost, expiry };
      rivals.push(registration);
      this.byFace.set(face, own.set(prefix, registration));
      this.byPrefix.set(prefix, rivals);
      this.lengths = undefined;
      this.size++;
    } else return 'full';
    rivals.sort((a, b) => a.cost - b.cost);
    return known ? 'renewed' : 'added';
  }

  /** Returns whether the face had this prefix. */
  remove(prefix: Name, face: number): boolean {
    if (!this.byFace.get(face)?.delete(prefix)) return false;
    const rivals = (this.byPrefix.get(prefix) as Registration[]).filter((rival) => rival.face !== face);
    if (rivals.length > 0) this.byPrefix.set(prefix, rivals);
    else this.byPrefix.delete(prefix);
    this.lengths = undefined;
    this.size--;
    return true;
  }

  removeFace(face: number): void {
    for (const prefix of this.byFace.get(face)?.keys() ?? []) this.remove(prefix, face);
    this.byFace.delete(face);
  }

  /** The best for this name, leaving out the face that asks. */
  match(name: Name, asker: number, now: number): Registration | undefined {
    this.lengths ??= [...new Set([...this.byPrefix.keys()].map(({ length }) => length))].sort((a, b) => b - a);
    for (const length of this.lengths) {
      const rivals = length <= name.length ? this.byPrefix.get(name.slice(0, length)) : undefined;
      const best = rivals?.find(({ face, expiry }) => face !== asker && now < expiry);
      if (best) return best;
    }
    return undefined;
  }

  count(now: number): number {
    this.expire(now);
    return this.size;
  }

  private hasRoom(face: number): boolean {
    return this.size < MOST_REGISTRATIONS && (this.byFace.get(face)?.size ?? 0) < MOST_PER_FACE;
  }

  private expire(now: number): void {
    for (const own of this.byFace.values()) {
      for (const { prefix, face, expiry } of own.values()) if (expiry <= now) this.remove(prefix, face);
    }
  }
}
