export type NumberArray =
  Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** A copy of `array` with room for `length` elements, the new ones zero. */
export function grown<Values extends NumberArray>(array: Values, length: number): Values {
  const larger = new (array.constructor as new (length: number) => Values)(length);
  larger.set(array);
  return larger;
}

/** `array` itself if it has `length` elements, or else a copy at least twice as long. */
export function withRoom<Values extends NumberArray>(array: Values, length: number): Values {
  return array.length >= length ? array : grown(array, Math.max(length, array.length * 2));
}

/**
 * `array` or a longer copy, with `value` from `from` up to `to`. Room that is never written takes no memory, so large
 * steps only save copying. Writing first spares each fresh page the extra fault that a first read would cost.
 */
export function extended<Values extends NumberArray>(array: Values, from: number, to: number, value = 0): Values {
  const longer = array.length >= to ? array : grown(array, Math.max(to, array.length * 4));
  longer.fill(value, from, to);
  return longer;
}

/** The first index in `[0, length)` at which `reached` holds, or `length`. It must hold from there on. */
export function firstIndex(length: number, reached: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function sumOf<Item>(items: Iterable<Item>, value: (item: Item) => number): number {
  let sum = 0;
  for (const item of items) sum += value(item);
  return sum;
}
