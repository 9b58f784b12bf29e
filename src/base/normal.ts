export function normalDensity(z: number): number {
  return Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
}

/** The chance that a standard normal variable exceeds `z`, to about 13 significant digits. */
export function normalTail(z: number): number {
  if (z < 0) return 1 - normalTail(-z);
  if (z < 3) {
    let sum = z;
    for (let term = z, odd = 3; term > sum * 1e-17; odd += 2) {
      term *= (z * z) / odd;
      sum += term;
    }
    return 0.5 - normalDensity(z) * sum;
  }
  // Laplace's continued fraction keeps the digits that the series loses far out.
  let fraction = z;
  for (let depth = 60; depth >= 1; depth--) fraction = z + depth / fraction;
  return normalDensity(z) / fraction;
}

/** The `z` below which a standard normal variable falls with this probability. */
export function normalQuantile(probability: number): number {
  if (probability > 0.5) return -normalQuantile(1 - probability);
  if (probability <= 0) return Number.NEGATIVE_INFINITY;
  // Newton's method on the logarithm of the tail, which is concave, so it closes in from this bound.
  let z = Math.sqrt(-2 * Math.log(2 * probability));
  for (let step = 0; step < 50; step++) {
    const tail = normalTail(z);
    const change = (Math.log(tail / probability) * tail) / normalDensity(z);
    z += change;
    if (Math.abs(change) < 1e-12) break;
  }
  return -z;
}
