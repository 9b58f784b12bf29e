import type { Method } from '../../chart.ts';
import type { Claim, Finding } from '../claims.ts';
import {
  type Case,
  type Charts,
  descending,
  gains,
  largest,
  modelErrors,
  relativeError,
  seriesOf,
  underEach,
  valuesOf,
} from '../evidence.ts';
import type { MeasuredChart } from '../panels.ts';

const SCHEMES = ['reactive', 'remove', 'renew', 'renew-top:20'];
/** Section 5.3 compares renewing with these two at once, and gives one number. */
const RIVALS = { 'over remove': 'remove', 'over reactive': 'reactive' };

const HOLES =
  'Removals leave holes in a cache that the published model takes to be full. Near the point where the cache only just fills, it overestimates hits and sharpens their peak. Our model allows for the holes.';

function overall(chart: MeasuredChart, name: string, method: Method): number {
  return seriesOf(chart, name, method).overall as number;
}

function overallError(chart: MeasuredChart, model: string, replay = model): number {
  return relativeError(overall(chart, model, 'paper'), overall(chart, replay, 'replay'));
}

/** Whether, past the steep start, hits drop furthest between keys 20 and 21. */
function breaksAt20(chart: MeasuredChart, name: string): boolean {
  const hits = valuesOf(chart, name, 'paper', (rank) => rank >= 15);
  const drops = hits.slice(1).map((ratio, index) => hits[index] - ratio);
  return 15 + drops.indexOf(Math.max(...drops)) === 20;
}

export function figure5(charts: Charts): Claim[] {
  // The twelve captions each give the error of one run. The text's claim is about the largest.
  const largestError = (read: Charts): Finding => {
    const cases = read.flatMap((chart) =>
      SCHEMES.map((scheme) => ({ ours: overallError(chart, scheme), at: `${scheme}, ${chart.title.toLowerCase()}` })),
    );
    return { atMost: 0.012, ...largest(cases) };
  };
  // Random intervals soon forget a common start, so the readings differ only in the constant ones.
  const [ownPhases, uniform, exponential, together] = charts;
  const readings = {
    'each key updated on a phase of its own': largestError([ownPhases, uniform, exponential]),
    "every key's updates starting at time 0": largestError([together, uniform, exponential]),
  };
  return [
    {
      says: "The model's largest error",
      readings,
      why: `${HOLES} Updates that come to all keys at once empty the cache, and it is then far from full.`,
    },
    {
      says: "The model's curve for renew-top:20 breaks at key 20",
      always: charts.map((chart) => breaksAt20(chart, 'renew-top:20')),
    },
  ];
}

export function figure6([chart]: Charts): Claim[] {
  const detti = (replay: string): number => overallError(chart, 'Detti, reactive', replay);
  return [
    { says: "Detti's error against a replay with no invalidation", atMost: 0.0034, ours: detti('none') },
    { says: "Detti's error against a replay of reactive", about: 0.2211, ours: detti('reactive') },
    { says: "Zheng's error against a replay of reactive", atMost: 0.0024, ours: overallError(chart, 'reactive') },
  ];
}

export function figure8([chart]: Charts): Claim[] {
  const isCritical = (seconds: number): boolean => seconds >= 4 && seconds <= 8;
  const { points } = seriesOf(chart, 'renew-top:20', 'paper');
  return [
    {
      says: "The model's largest error for renew-top:20 from 4 s to 8 s",
      atMost: 0.0428,
      ...largest(modelErrors(chart, 'renew-top:20', (seconds) => `${seconds} s`, isCritical)),
      why: HOLES,
    },
    {
      says: "The model's hits for renew-top:20 rise until 4 s, and then fall",
      always: points.slice(1).map(({ x, y }, index) => y > points[index].y === x <= 4),
    },
    {
      says: 'remove hits more than reactive',
      always: descending(valuesOf(chart, 'remove'), valuesOf(chart, 'reactive')),
    },
  ];
}

/** The most that renewing the top 20 adds to a figure, over a scheme that renews nothing. */
function mostAdded(chart: MeasuredChart, scheme: string): Case {
  const added = gains(valuesOf(chart, 'renew-top:20'), valuesOf(chart, scheme));
  return largest(seriesOf(chart, scheme).points.map(({ x }, index) => ({ ours: added[index], at: `${x} entries` })));
}

export function figure9([chart]: Charts): Claim[] {
  const small = (scheme: string): number[] => valuesOf(chart, scheme, 'replay', (size) => size <= 100);
  return [
    {
      says: "renew-top:20's largest gain in hits",
      readings: underEach(RIVALS, (rival) => ({ about: 0.2877, ...mostAdded(chart, rival) })),
      why: 'The paper gives one number for both rivals. It fits remove; reactive trails further until the cache is large.',
    },
    {
      says: 'In a small cache (up to 100 entries), renew-top:20 hits more than renew',
      always: descending(small('renew-top:20'), small('renew')),
    },
  ];
}

export function figure10([chart]: Charts): Claim[] {
  const always = descending(valuesOf(chart, 'renew'), valuesOf(chart, 'renew-top:20'));
  return [{ says: 'renew loads the origin more than renew-top:20', always }];
}

export function figure11([chart]: Charts): Claim[] {
  return [
    {
      says: "renew-top:20's largest extra load",
      readings: underEach(RIVALS, (rival) => ({ atMost: 0.0437, ...mostAdded(chart, rival) })),
      why: "The paper's own Eqs. 28 and 30 give about 5% too, once the cache is too large to fill. Its text does not give the figure's sizes; ours run from 50 to 500.",
    },
  ];
}

export function figure12([chart]: Charts): Claim[] {
  const always = [200, 300, 400, 500].map((size, index) => {
    const isMarked = (share: number): boolean => share === chart.marks?.[index]?.x;
    const hits = (where: typeof isMarked): number[] => valuesOf(chart, `${size} entries`, 'replay', where);
    return hits(isMarked)[0] - Math.max(...hits((share) => !isMarked(share)));
  });
  return [{ says: 'From 200 entries up, hits peak at M_p0', always, why: HOLES }];
}

export function figure15([chart]: Charts): Claim[] {
  const hits = SCHEMES.map((scheme) => overall(chart, scheme, 'replay'));
  const always = hits.map((ratio) => ratio - 0.99 * Math.max(...hits));
  return [{ says: 'The four schemes almost coincide, read as within 1%', always }];
}

export function figure16([chart]: Charts): Claim[] {
  const order = ['renew-top:20', 'renew', 'remove', 'reactive'];
  const always = descending(...order.map((scheme) => valuesOf(chart, scheme, 'replay', (seconds) => seconds === 45)));
  return [{ says: `At 45 s the order is ${order.join(', ')}`, always }];
}

export function figure17([chart]: Charts): Claim[] {
  const always = chart.series.flatMap(({ name, method }) =>
    method === 'paper' ? [breaksAt20(chart, name) === (name === '45 s')] : [],
  );
  return [{ says: "The model's curve breaks at key 20 only at 45 s", always }];
}
