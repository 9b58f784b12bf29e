// The traces behind libcachesim-counts.ts. Any change to what they draw voids those counts, so they use nothing from
// src, and only arithmetic that every platform rounds alike.
const REQUESTS = 20_000;

/** Park and Miller's minimal standard generator, giving numbers between 0 and 1. */
function uniform(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** Draws ranks from 0 up by Zipf's law, with an exponent of 0.75. */
function zipf(keys, random) {
  let total = 0;
  const ends = Array.from({ length: keys }, (_, rank) => (total += Math.sqrt(Math.sqrt(rank + 1)) / (rank + 1)));
  return () => {
    const point = random() * total;
    return ends.findIndex((end) => end >= point);
  };
}

/** Each gives the key of the request at a position. */
const SHAPES = {
  zipf: (random) => zipf(3000, random),

  'scans and loops'(random) {
    const popular = zipf(1000, random);
    return (at) => {
      const phase = Math.floor(at / 1000) % 5;
      if (phase === 1) return 10_000 + at;
      if (phase === 3) return 5000 + (at % 130);
      return phase === 4 && random() < 0.7 ? 6000 + (at % 450) : popular();
    };
  },

  'shifting popularity'(random) {
    const popular = zipf(800, random);
    return (at) => popular() + 300 * Math.floor(at / 4000);
  },

  'one-hit wonders'(random) {
    const popular = zipf(1000, random);
    return (at) => (random() < 0.5 ? 10_000 + at : popular());
  },

  /** The newer a key is, the more it is requested. */
  recency(random) {
    const age = zipf(700, random);
    return (at) => 700 + Math.floor(at / 5) - age();
  },
};

export const SHAPE_NAMES = Object.keys(SHAPES);

const drawn = new Map();

export function seededKeys(shape) {
  if (!drawn.has(shape)) {
    const keyAt = SHAPES[shape](uniform(20_240_229));
    drawn.set(
      shape,
      Array.from({ length: REQUESTS }, (_, at) => keyAt(at)),
    );
  }
  return drawn.get(shape);
}

/** From 10 to 970 bytes, most of them small. */
export function sizeOfKey(key) {
  const step = (key * 7919) % 32;
  return 9 + Math.max(1, step * step);
}
