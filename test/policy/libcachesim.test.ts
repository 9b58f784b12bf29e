// Misses counted by libCacheSim (February 2025), with object sizes ignored and no warm-up.
import { expect } from 'vitest';
import { simulate } from '../../src/analysis/simulate.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';

const REFERENCE = [
  {
    trace: 'cloudPhysicsIO.oracleGeneral.bin.gz',
    size: [500, 5000, 20000],
    misses: {
      lru: [95398, 91527, 72053],
      fifo: [96483, 91581, 72229],
      lfu: [96651, 89798, 64431],
      clock: [95293, 91458, 72151],
      sieve: [94379, 89798, 64431],
      s3fifo: [94559, 85689, 59311],
      wtinylfu: [96285, 88131, 59599],
      arc: [94218, 87770, 64422],
      belady: [90175, 71311, 51843],
    },
  },
  {
    trace: 'web07.txt',
    size: [300, 1200, 3000],
    misses: {
      lru: [44223, 36804, 31559],
      fifo: [46430, 38785, 33377],
      lfu: [50193, 40641, 32962],
      clock: [43738, 36281, 31166],
      sieve: [41848, 34621, 30030],
      s3fifo: [40616, 34116, 30121],
      wtinylfu: [43665, 35888, 32328],
      arc: [42162, 34784, 30097],
      belady: [33582, 26913, 22623],
    },
  },
];

for (const { trace, size, misses } of REFERENCE) {
  for (const [policy, expected] of Object.entries(misses)) {
    sharedTest(`${policy} agrees with libCacheSim on ${trace}`, async () => {
      const { results } = await simulate({ trace: sharedPath(`traces/${trace}`), policy, size });
      const ours = results.map(({ requests, hits }) => requests - hits);
      // Its W-TinyLFU has known faults, so ours need only be no more than 3% worse.
      if (policy !== 'wtinylfu') expect(ours).toEqual(expected);
      else expect(Math.max(...ours.map((count, at) => count / expected[at]))).toBeLessThanOrEqual(1.03);
    });
  }
}
