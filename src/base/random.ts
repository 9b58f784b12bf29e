/** Scrambles 32 bits so that each input bit affects every output bit. No two inputs collide. */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** A number in [0, 1) that looks random but depends only on its arguments. */
export function fixedUniform(key: number, salt: number): number {
  return (mix(mix(key) ^ salt) >>> 0) / 2 ** 32;
}

/** A seed for one purpose, so that drawing more numbers for it leaves every other purpose's numbers alone. */
export function deriveSeed(seed: number, purpose: string): number {
  let hash = mix(seed | 0) ^ mix(Math.floor(seed / 2 ** 32) + 1);
  for (let index = 0; index < purpose.length; index++) hash = mix(hash + purpose.charCodeAt(index));
  return hash;
}

/** Seeded random numbers: Blackman and Vigna's xoshiro128**. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number, purpose: string) {
    const derived = deriveSeed(seed, purpose);
    for (let word = 0; word < 4; word++) this.state[word] = mix(derived + Math.imul(word + 1, 0x9e3779b9));
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    const state = this.state;
    const scaled = Math.imul(state[1], 5);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = (state[3] << 11) | (state[3] >>> 21);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9);
  }

  /** A number in [0, 1) with 53 random bits: 32 could not tell a billion keys' probabilities apart. */
  uniform(): number {
    return ((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 53;
  }

  /** A whole number from 0 to `limit - 1`. */
  below(limit: number): number {
    return Math.floor(this.uniform() * limit);
  }

  exponential(mean: number): number {
    return -mean * Math.log(1 - this.uniform());
  }
}
