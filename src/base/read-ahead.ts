const kept = new Int32Array(1);

/** Takes what some early reads add up to, which stops the compiler from dropping them. */
export function keepReads(sum: number): void {
  kept[0] = sum;
}

/**
 * Brings a table's entries into the processor's cache before they are needed: those at `scale` times each of `places`,
 * from `start` up to `end` in steps of `step`. No read depends on another, so their waits for memory overlap.
 */
export function readAhead(
  table: Int32Array,
  places: Int32Array,
  start: number,
  end: number,
  step = 1,
  scale = 1,
): void {
  let sum = 0;
  // Four at a time, as each turn of a loop checks both arrays anew. The last few are not worth a second loop.
  for (let at = start; at + 3 * step < end; at += 4 * step) {
    sum ^=
      table[Math.imul(places[at], scale)] ^
      table[Math.imul(places[at + step], scale)] ^
      table[Math.imul(places[at + 2 * step], scale)] ^
      table[Math.imul(places[at + 3 * step], scale)];
  }
  keepReads(sum);
}
