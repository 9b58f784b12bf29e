// Slow, because some damage makes the decoder loop until it is stopped.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read } from './read.ts';
import { parquet, VISITS } from './vendors.ts';

test('a damaged Parquet file is read or refused, and nothing else', async () => {
  const whole = parquet();
  const survives = async (at, removed, added) => {
    const damaged = Buffer.concat([whole.subarray(0, at), added, whole.subarray(at + removed)]);
    const outcome = await read(damaged).catch((error) => error);
    if (outcome instanceof Error) expect(outcome.name).toBe('InputError');
    else expect(outcome.file.records).toBeLessThanOrEqual(VISITS.length);
  };
  const edit = [fc.integer({ min: 5, max: whole.length }), fc.nat(12), fc.uint8Array({ maxLength: 3 })];
  await fc.assert(fc.asyncProperty(...edit, survives), { numRuns: 25 });
}, 600_000);
