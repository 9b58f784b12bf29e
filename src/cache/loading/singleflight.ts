import type { Flight } from './flight.ts';

/** A flight that more tags than this have overtaken is voided, so that a hung one cannot gather them for ever. */
const MOST_TAGS = 10_000;

/** The flights that may still be stored. A voided one runs on, for the gets that it already has. */
export class Singleflight<Value> {
  private readonly byKey = new Map<string, Flight<Value>>();

  /** The flight that a get may join. If a tag has overtaken it, its value may yet turn out to have that tag. */
  get(key: string): Flight<Value> | undefined {
    const flight = this.byKey.get(key);
    return flight?.aborted ? undefined : flight;
  }

  /** It takes the place of any older flight, which is then voided. */
  add(key: string, flight: Flight<Value>): void {
    this.byKey.set(key, flight);
  }

  /** Takes a flight that has ended off the list, and returns whether it was still on it. */
  land(key: string, flight: Flight<Value>): boolean {
    return this.byKey.get(key) === flight && this.byKey.delete(key) && !flight.aborted;
  }

  /** Voids one key's flights, or with no key, all. */
  void(key?: string): void {
    if (key === undefined) this.byKey.clear();
    else this.byKey.delete(key);
  }

  /** Voids the flights whose values turn out to have any of these tags. */
  voidTagged(tags: readonly string[]): void {
    for (const [key, flight] of this.byKey) {
      flight.invalidatedTags ??= new Set();
      for (const tag of tags) flight.invalidatedTags.add(tag);
      if (flight.invalidatedTags.size > MOST_TAGS) this.byKey.delete(key);
    }
  }
}
