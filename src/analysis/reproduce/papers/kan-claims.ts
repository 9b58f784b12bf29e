import { type Claim, gains, mean, valuesOf } from '../claims.ts';
import type { MeasuredChart } from '../panels.ts';

type Charts = readonly MeasuredChart[];

const SWEPT = ['update periods', 'cache sizes', 'Zipf exponents'];
const RIVALS = ['Reactive', 'Freshness'];

const WHY_HITS =
  'The strategies come in the same order, but these gains are larger than the paper found. Another seed moves a gain by a few points, and by over ten at Zipf 0.3, which explains only part of the gap.';
const WHY_LOAD =
  "Our origin sends an update down each path that subscribed, as the protocol says, and that outweighs the misses saved when updates are frequent. The paper's load seems to count one push an update.";
const WHY_EXTRA =
  "The paper's shares are what one push an update would give: 100 keys every 30 s is 3.3 pushes a second, or 2% of the load. Our origin sends one down each path that subscribed, which on Abilene is about five.";

/** How far PIOR's figure is above a rival's, at each x that passes the test. */
function lead(chart: MeasuredChart, rival: string, where?: (x: number) => boolean): number[] {
  return gains(valuesOf(chart, 'PIOR', 'replay', where), valuesOf(chart, rival, 'replay', where));
}

function leadsAt(chart: MeasuredChart, at: number, rivals = RIVALS): number[] {
  return rivals.flatMap((rival) => lead(chart, rival, (x) => x === at));
}

export function figure6([period, size, zipf]: Charts): Claim[] {
  const claims: Claim[] = [
    {
      says: "PIOR's mean gain over Reactive, across update periods",
      about: 0.6452,
      ours: mean(lead(period, 'Reactive')),
    },
    {
      says: "PIOR's mean gain over Freshness, across update periods",
      about: 0.4968,
      ours: mean(lead(period, 'Freshness')),
    },
    { says: "PIOR's mean gain over Reactive, across cache sizes", about: 0.5975, ours: mean(lead(size, 'Reactive')) },
    { says: "PIOR's mean gain over Freshness, across cache sizes", about: 0.4797, ours: mean(lead(size, 'Freshness')) },
    { says: "PIOR's largest gain at Zipf 0.3", about: 0.1739, ours: Math.max(...leadsAt(zipf, 0.3)) },
    { says: 'At Zipf 0.2, PIOR does not hit most', always: [leadsAt(zipf, 0.2).some((gain) => gain <= 0)] },
    {
      says: 'Above Zipf 0.5, PIOR hits most',
      always: RIVALS.flatMap((rival) => lead(zipf, rival, (x) => x > 0.5)).map((gain) => gain > 0),
    },
  ];
  return claims.map((claim) => ({ ...claim, why: WHY_HITS }));
}

export function figure7([period, size, zipf]: Charts): Claim[] {
  const claims: Claim[] = [
    { says: "PIOR's bytes beside Freshness's, at a 5 s period", about: 0.0511, ours: leadsAt(period, 5)[1] },
    { says: "PIOR's bytes beside Reactive's, at a 5 s period", about: -0.0266, ours: leadsAt(period, 5)[0] },
    {
      says: "PIOR's bytes beside Freshness's, at the best size",
      about: -0.0711,
      ours: Math.min(...lead(size, 'Freshness')),
    },
    { says: "PIOR's bytes beside Reactive's, at 150 entries", about: -0.056, ours: leadsAt(size, 150)[0] },
    {
      says: "PIOR's bytes beside its rivals', at the worst exponent",
      about: 0.0562,
      ours: Math.max(...RIVALS.flatMap((rival) => lead(zipf, rival))),
      why: 'At a low exponent the gap is small, and another seed moves it by about half a point.',
    },
    { says: "PIOR's bytes beside its rivals', at Zipf 0.3", about: 0.0403, ours: mean(leadsAt(zipf, 0.3)) },
    { says: "PIOR's bytes beside its rivals', at Zipf 0.4", about: 0.0253, ours: mean(leadsAt(zipf, 0.4)) },
    {
      says: 'Above Zipf 0.5, PIOR sends the fewest bytes',
      always: RIVALS.flatMap((rival) => lead(zipf, rival, (x) => x > 0.5)).map((gain) => gain < 0),
    },
  ];
  return claims.map((claim) => ({ why: WHY_LOAD, ...claim }));
}

export function figure8(charts: Charts): Claim[] {
  const [packets, bytes] = [charts.slice(0, 3), charts.slice(3)];
  return [
    ...[0.8679, 0.9206, 0.7295].map((about, index) => ({
      says: `How far PIOR's share of extra packets is below Reactive's, across ${SWEPT[index]}`,
      about,
      ours: -mean(lead(packets[index], 'Reactive')),
    })),
    ...[0.0328, 0.0196, 0.0181].map((about, index) => ({
      says: `PIOR's mean share of extra bytes, across ${SWEPT[index]}`,
      about,
      ours: mean(valuesOf(bytes[index], 'PIOR')),
    })),
  ].map((claim) => ({ ...claim, why: WHY_EXTRA }));
}
