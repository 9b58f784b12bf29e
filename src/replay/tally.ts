/** What happened over some stretch of a replay. Tallies add and subtract field by field. */
export class Tally {
  requests = 0;
  hits = 0;
  staleHits = 0;
  pushes = 0;
  /** "Not modified" answers and removal notices. */
  signals = 0;
  /** Requests that waited for the origin. */
  waits = 0;
  /** Those of them that shared a fetch or a push which was already under way. */
  coalesced = 0;
  bytesRequested = 0;
  bytesHit = 0;
  valueRequested = 0;
  valueHit = 0;
  evictions = 0;
  /** Copies that were fetched and not stored. */
  refusals = 0;
  seconds = 0;
}

/** What happened to some of the keys. */
export type GroupTally = Pick<Tally, 'requests' | 'hits' | 'staleHits'>;

const FIELDS = Object.keys(new Tally()) as (keyof Tally)[];

/** The objects that the origin sent. */
export function bodiesOf({ requests, hits, coalesced, pushes }: Tally): number {
  return requests - hits - coalesced + pushes;
}

export function combine(first: Tally, second: Tally, sign: 1 | -1): Tally {
  const result = new Tally();
  for (const field of FIELDS) result[field] = first[field] + sign * second[field];
  return result;
}
