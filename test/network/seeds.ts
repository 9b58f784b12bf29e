import fc from 'fast-check';

export const RUNS = Number(process.env.RUNS ?? 1);
export const seeds = (count) => fc.sample(fc.noBias(fc.nat()), count * RUNS);
