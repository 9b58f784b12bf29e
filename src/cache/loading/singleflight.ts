import type { Flight } from './flight.ts';

/** A flight that more tags than this have overtaken is voided, so that a hung one cannot gather them for ever. */
const MOST_TAGS = 10_000;
/** Invalidations by tag may come faster than loads end, and must not start a load each. */
const MOST_FLIGHTS = 2;

/** The flights that may still be stored. A voided one runs on, for the gets that it already has. */
export class Singleflight<Value> {
  /** Oldest first. A key has several only if tags were invalidated between their starts. */
  private readonly byKey = new Map<string, Flight<Value>[]>();

  /** The flight that a get may join. One that a tag has overtaken may yet have that tag, so it is the last resort. */
  get(key: string): Flight<Value> | undefined {
    const flights = this.byKey.get(key);
    const flight = flights?.at(-1);
    if (!flights || !flight || flight.aborted) return undefined;
    if (!flight.invalidatedTags) return flight;
    const running = flights.filter(({ aborted }) => !aborted).length;
    return running < MOST_FLIGHTS ? undefined : flight;
  }

  add(key: string, flight: Flight<Value>): void {
    const flights = this.byKey.get(key);
    if (flights) flights.push(flight);
    else this.byKey.set(key, [flight]);
  }

  /** Takes a flight that has ended off the list, with any older ones, and returns whether it was still on it. */
  land(key: string, flight: Flight<Value>): boolean {
    const flights = this.byKey.get(key);
    const index = flights?.indexOf(flight) ?? -1;
    if (!flights || index < 0) return false;
    flights.splice(0, index + 1);
    if (flights.length === 0) this.byKey.delete(key);
    return !flight.aborted;
  }

  /** Voids one key's flights, or with no key, all. */
  void(key?: string): void {
    if (key === undefined) this.byKey.clear();
    else this.byKey.delete(key);
  }

  /** Voids the flights whose values turn out to have any of these tags. */
  voidTagged(tags: readonly string[]): void {
    for (const [key, flights] of this.byKey) {
      const kept = flights.filter((flight) => {
        flight.invalidatedTags ??= new Set();
        for (const tag of tags) flight.invalidatedTags.add(tag);
        return flight.invalidatedTags.size <= MOST_TAGS;
      });
      if (kept.length > 0) this.byKey.set(key, kept);
      else this.byKey.delete(key);
    }
  }
}
