import type { Method } from '../../chart.ts';
import { type Claim, descending, errors, gains, seriesOf, valuesOf, worst } from '../claims.ts';
import type { MeasuredChart } from '../panels.ts';

type Charts = readonly MeasuredChart[];

export const REQUESTS = 500_000;

const HOLES =
  'Removals leave holes in a cache that the published model takes to be full. Near the point where the cache only just fills, it overestimates hits and sharpens their peak. Our model allows for the holes.';

/** The captions of Fig. 5, for constant, uniform and exponential updates. */
const STATED_ERRORS = {
  reactive: [0.0083, 0.0103, 0.0077],
  remove: [0.0024, 0.0062, 0.0009],
  renew: [0.0049, 0.0114, 0.0039],
  'renew-top:20': [0.0043, 0.0115, 0.0008],
};

const overall = (chart: MeasuredChart, name: string, method: Method): number[] => [
  seriesOf(chart, name, method).overall as number,
];

/** Whether, past the steep start, hits drop furthest between keys 20 and 21. */
function breaksAt20(chart: MeasuredChart, name: string): boolean {
  const hits = valuesOf(chart, name, 'paper', (rank) => rank >= 15);
  const drops = hits.slice(1).map((ratio, index) => hits[index] - ratio);
  return 15 + drops.indexOf(Math.max(...drops)) === 20;
}

export function figure5(charts: Charts): Claim[] {
  const cases = Object.entries(STATED_ERRORS).flatMap(([scheme, stated]) =>
    charts.map((chart, index) => ({
      says: `The model's error for ${scheme}, ${chart.title.toLowerCase()}`,
      atMost: stated[index],
      ...errors(overall(chart, scheme, 'paper'), overall(chart, scheme, 'replay'), REQUESTS)[0],
      why: scheme === 'reactive' || scheme === 'renew' ? undefined : HOLES,
    })),
  );
  return [
    ...cases,
    { says: 'The largest of those errors', atMost: 0.012, ...worst(cases), why: HOLES },
    {
      says: "The model's curve for renew-top:20 breaks at key 20",
      always: charts.map((chart) => breaksAt20(chart, 'renew-top:20')),
    },
  ];
}

export function figure6([chart]: Charts): Claim[] {
  const error = (model: string, replay: string): ReturnType<typeof worst> =>
    worst(errors(overall(chart, model, 'paper'), overall(chart, replay, 'replay'), REQUESTS));
  return [
    {
      says: "Detti's error against a replay with no invalidation",
      atMost: 0.0034,
      ...error('Detti, reactive', 'none'),
    },
    {
      says: "Detti's error against a replay of reactive",
      about: 0.2211,
      ours: error('Detti, reactive', 'reactive').ours,
    },
    { says: "Zheng's error against a replay of reactive", atMost: 0.0024, ...error('reactive', 'reactive') },
  ];
}

export function figure8([chart]: Charts): Claim[] {
  const critical = (method: Method): number[] => valuesOf(chart, 'renew-top:20', method, (x) => x >= 4 && x <= 8);
  const { points } = seriesOf(chart, 'renew-top:20', 'paper');
  return [
    {
      says: "The model's largest error for renew-top:20 from 4 s to 8 s",
      atMost: 0.0428,
      ...worst(errors(critical('paper'), critical('replay'), REQUESTS)),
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
function mostAdded(chart: MeasuredChart, scheme: string): number {
  return Math.max(...gains(valuesOf(chart, 'renew-top:20'), valuesOf(chart, scheme)));
}

export function figure9([chart]: Charts): Claim[] {
  const small = (scheme: string): number[] => valuesOf(chart, scheme, 'replay', (size) => size <= 100);
  return [
    ...['reactive', 'remove'].map((scheme) => ({
      says: `renew-top:20's largest gain in hits over ${scheme}`,
      about: 0.2877,
      ours: mostAdded(chart, scheme),
      why: 'The paper gives one number for both rivals. It fits remove; reactive trails further until the cache is large.',
    })),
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
  return ['reactive', 'remove'].map((scheme) => ({
    says: `renew-top:20's largest extra load over ${scheme}`,
    atMost: 0.0437,
    ours: mostAdded(chart, scheme),
    why: "The paper's own Eqs. 28 and 30 give about 5% too, once the cache is too large to fill. Its text does not give the figure's sizes; ours run from 50 to 500.",
  }));
}

export function figure12([chart]: Charts): Claim[] {
  const marks = chart.marks ?? [];
  const peaksAtMark = (method: Method): boolean[] =>
    [200, 300, 400, 500].map((size, index) => {
      const { points } = seriesOf(chart, `${size} entries`, method);
      return points.reduce((top, point) => (point.y > top.y ? point : top)).x === marks[index]?.x;
    });
  return [
    { says: "From 200 entries up, the model's hits peak at M_p0", always: peaksAtMark('paper') },
    {
      says: 'From 200 entries up, replayed hits peak at M_p0',
      always: peaksAtMark('replay'),
      why: HOLES,
    },
  ];
}

export function figure15([chart]: Charts): Claim[] {
  const hits = Object.keys(STATED_ERRORS).flatMap((scheme) => overall(chart, scheme, 'replay'));
  const always = hits.map((ratio) => ratio > 0.99 * Math.max(...hits));
  return [{ says: 'The four schemes almost coincide (read as within 1%)', always }];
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
