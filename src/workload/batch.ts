export const REQUEST = 0;
export const UPDATE = 1;
/** A request whose answer no shared cache may keep. It counts, always misses, and leaves the cache as it was. */
export const PASS = 2;

export const BATCH_EVENTS = 32_768;

/** Which optional columns a workload's batches have. */
export interface Columns {
  readonly times: boolean;
  readonly sizes: boolean;
  readonly ttls: boolean;
}

/** Events in time order, one array a field. A producer reuses its batch, so it holds only until the next. */
export interface Batch {
  length: number;
  /** Every key so far is below this. */
  keyLimit: number;
  /** Small integers from 0. */
  readonly keys: Int32Array;
  /** `REQUEST`, `UPDATE` or `PASS`. */
  readonly kinds: Uint8Array;
  /** Seconds since the workload began, never decreasing. Epoch values would lose the digits that TTLs compare. */
  readonly times: Float64Array | undefined;
  /** The object's bytes, or 0 where this event does not say. */
  readonly sizes: Float64Array | undefined;
  /** The TTL in seconds that a copy fetched now is given, or Infinity. */
  readonly ttls: Float64Array | undefined;
}

export function createBatch(columns: Columns, capacity = BATCH_EVENTS): Batch {
  const column = (present: boolean): Float64Array | undefined => (present ? new Float64Array(capacity) : undefined);
  return {
    length: 0,
    keyLimit: 0,
    keys: new Int32Array(capacity),
    kinds: new Uint8Array(capacity),
    times: column(columns.times),
    sizes: column(columns.sizes),
    ttls: column(columns.ttls),
  };
}

/** Appends one event. The target must have room, and no column that the source lacks. */
export function copyEvent(source: Batch, index: number, target: Batch): void {
  const at = target.length++;
  target.keys[at] = source.keys[index];
  target.kinds[at] = source.kinds[index];
  if (target.times && source.times) target.times[at] = source.times[index];
  if (target.sizes && source.sizes) target.sizes[at] = source.sizes[index];
  if (target.ttls && source.ttls) target.ttls[at] = source.ttls[index];
}
