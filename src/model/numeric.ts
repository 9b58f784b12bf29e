// Root finding, quadrature and the few special functions that the models share.
import { normalDensity, normalTail } from '../base/normal.ts';

const LARGEST_LOG = 650;

/** Gauss-Legendre points on [0, 1], each with its weight. */
export const GAUSS_POINTS: readonly (readonly [position: number, weight: number])[] = [
  [0.06943184420297371, 0.17392742256872692],
  [0.33000947820757187, 0.3260725774312731],
  [0.6699905217924281, 0.3260725774312731],
  [0.9305681557970262, 0.17392742256872692],
];

export function clampShare(value: number): number {
  return Math.min(1, Math.max(0, value));
}

/** x / (1 + x), which also holds at Infinity. */
export function oddsToShare(odds: number): number {
  return 1 / (1 + 1 / odds);
}

/** The chance of at least one Poisson arrival where this many are expected. */
export function anyArrival(expected: number): number {
  return -Math.expm1(-expected);
}

/** The mean of `anyArrival` from 0 to x: 1 - (1 - e^-x) / x. */
export function meanAnyArrival(x: number): number {
  return x < 1e-3 ? (x / 2) * (1 - (x / 3) * (1 - x / 4)) : 1 - anyArrival(x) / x;
}

/** The area under e^(-rate t) from 0 to `time`. */
export function decayArea(rate: number, time: number): number {
  return rate === 0 ? time : anyArrival(rate * time) / rate;
}

/** The standard normal density at z over the probability below z. */
export function inverseMillsRatio(z: number): number {
  return z < -30 ? -z - 1 / z : normalDensity(z) / normalTail(-z);
}

/**
 * The positive x at which a rising function crosses 0: Infinity if it stays below, and 0 if it stays above.
 * It brackets the root on a logarithmic scale and closes in by false position with Anderson and Björck's rule.
 */
export function solveRising(excess: (x: number) => number, guess: number, precision = 1e-9): number {
  let near = Math.min(Math.max(Math.log(guess), -LARGEST_LOG), LARGEST_LOG);
  let atNear = excess(Math.exp(near));
  let far = near;
  let atFar = atNear;
  for (let step = atNear < 0 ? 1 : -1; atNear < 0 === atFar < 0; step *= 2) {
    if (far * Math.sign(step) >= LARGEST_LOG) return step > 0 ? Number.POSITIVE_INFINITY : 0;
    near = far;
    atNear = atFar;
    far = Math.min(Math.max(near + step, -LARGEST_LOG), LARGEST_LOG);
    atFar = excess(Math.exp(far));
  }
  for (let round = 0; round < 200 && atFar !== 0 && Math.abs(far - near) > precision; round++) {
    const secant = far - (atFar * (far - near)) / (atFar - atNear);
    // False position crawls where one side is flat, so a slow search bisects every other step.
    const usable = (secant - near) * (secant - far) < 0 && (round < 10 || round % 2 === 1);
    const next = usable ? secant : (near + far) / 2;
    const atNext = excess(Math.exp(next));
    if (atNext < 0 === atFar < 0) atNear *= atNext / atFar < 1 ? 1 - atNext / atFar : 0.5;
    else [near, atNear] = [far, atFar];
    [far, atFar] = [next, atNext];
  }
  return Math.exp(far);
}
