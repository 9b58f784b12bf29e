import type { Claim, Finding } from '../claims.ts';
import { type Charts, gains, largest, underEach, valuesOf } from '../evidence.ts';
import type { MeasuredChart } from '../panels.ts';
import { mean } from '../seeds.ts';

export const ONE_PUSH = 'PIOR, one push an update';

const PUSH_READINGS = { 'a push down each path': 'PIOR', 'one push an update': ONE_PUSH };
const SWEPT = ['update periods', 'cache sizes', 'Zipf exponents'];
const RIVALS = ['Reactive', 'Freshness'];

const WHY_HITS =
  "The strategies come in the same order, but our Reactive is nearer to Freshness than the paper's, and our gain at Zipf 0.3 is larger. One seed moves a gain by several points, which explains only part of the gap.";
const WHY_PUSHES =
  "The protocol sends an update down each path that subscribed, which on Abilene is about five. The paper's shares are much nearer to one push an update: 100 keys every 30 s is 3.3 pushes a second, or 2% of the load.";
const WHY_LOAD =
  "Neither count of pushes gives all of the paper's loads. A push down each path outweighs the misses saved when updates are frequent, and with one push an update, our PIOR sends less than theirs throughout.";

/** How far a figure of PIOR's is above a rival's, at each x that passes the test. */
function lead(chart: MeasuredChart, pior: string, rival: string, where?: (x: number) => boolean): number[] {
  return gains(valuesOf(chart, pior, 'replay', where), valuesOf(chart, rival, 'replay', where));
}

function leadAt(chart: MeasuredChart, pior: string, rival: string, at: number): number {
  return lead(chart, pior, rival, (x) => x === at)[0];
}

function leadsAboveHalf(byZipf: MeasuredChart, pior: string): number[] {
  return RIVALS.flatMap((rival) => lead(byZipf, pior, rival, (exponent) => exponent > 0.5));
}

function underBothCounts(says: string, why: string, find: (pior: string) => Finding): Claim {
  return { says, why, readings: underEach(PUSH_READINGS, find) };
}

export function figure6([period, size, zipf]: Charts): Claim[] {
  const meanGain = (chart: MeasuredChart, swept: string, rival: string, about: number): Claim => ({
    says: `PIOR's mean gain over ${rival}, across ${swept}`,
    about,
    ours: mean(lead(chart, 'PIOR', rival)),
  });
  const gainsAt = (exponent: number): number[] => RIVALS.map((rival) => leadAt(zipf, 'PIOR', rival, exponent));
  const claims: Claim[] = [
    meanGain(period, SWEPT[0], 'Reactive', 0.6452),
    meanGain(period, SWEPT[0], 'Freshness', 0.4968),
    meanGain(size, SWEPT[1], 'Reactive', 0.5975),
    meanGain(size, SWEPT[1], 'Freshness', 0.4797),
    {
      says: "PIOR's largest gain at Zipf 0.3",
      about: 0.1739,
      ...largest(gainsAt(0.3).map((ours, index) => ({ ours, at: `over ${RIVALS[index]}` }))),
    },
    { says: "PIOR's gain over the better rival at Zipf 0.2", atMost: 0, ours: Math.min(...gainsAt(0.2)) },
    { says: 'Above Zipf 0.5, PIOR hits most', always: leadsAboveHalf(zipf, 'PIOR') },
  ];
  return claims.map((claim) => ({ ...claim, why: WHY_HITS }));
}

export function figure7([period, size, zipf]: Charts): Claim[] {
  const bytes = (beside: string, about: number, find: (pior: string) => number): Claim =>
    underBothCounts(`PIOR's bytes beside ${beside}`, WHY_LOAD, (pior) => ({ about, ours: find(pior) }));
  const meanLeadAt = (pior: string, exponent: number): number =>
    mean(RIVALS.map((rival) => leadAt(zipf, pior, rival, exponent)));
  return [
    bytes("Freshness's, at a 5 s period", 0.0511, (pior) => leadAt(period, pior, 'Freshness', 5)),
    bytes("Reactive's, at a 5 s period", -0.0266, (pior) => leadAt(period, pior, 'Reactive', 5)),
    bytes("Freshness's, at the best size", -0.0711, (pior) => Math.min(...lead(size, pior, 'Freshness'))),
    bytes("Reactive's, at 150 entries", -0.056, (pior) => leadAt(size, pior, 'Reactive', 150)),
    bytes("its rivals', at the worst exponent", 0.0562, (pior) =>
      Math.max(...RIVALS.flatMap((rival) => lead(zipf, pior, rival))),
    ),
    bytes("its rivals', at Zipf 0.3", 0.0403, (pior) => meanLeadAt(pior, 0.3)),
    bytes("its rivals', at Zipf 0.4", 0.0253, (pior) => meanLeadAt(pior, 0.4)),
    underBothCounts('Above Zipf 0.5, PIOR sends the fewest bytes', WHY_LOAD, (pior) => ({
      always: leadsAboveHalf(zipf, pior).map((gain) => -gain),
    })),
  ];
}

export function figure8(charts: Charts): Claim[] {
  const [packets, bytes] = [charts.slice(0, 3), charts.slice(3)];
  return [
    ...[0.8679, 0.9206, 0.7295].map((about, index) =>
      underBothCounts(
        `How far PIOR's share of extra packets is below Reactive's, across ${SWEPT[index]}`,
        WHY_PUSHES,
        (pior) => ({ about, ours: -mean(lead(packets[index], pior, 'Reactive')) }),
      ),
    ),
    ...[0.0328, 0.0196, 0.0181].map((about, index) =>
      underBothCounts(`PIOR's mean share of extra bytes, across ${SWEPT[index]}`, WHY_PUSHES, (pior) => ({
        about,
        ours: mean(valuesOf(bytes[index], pior)),
      })),
    ),
  ];
}
