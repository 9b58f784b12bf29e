import { formatCount } from '../../../base/format.ts';
import type { Claim } from '../claims.ts';
import { type Case, type Charts, descending, largest, modelErrors, seriesOf, valuesOf } from '../evidence.ts';
import type { MeasuredChart } from '../panels.ts';

export const RESETS = ['ttl-request', 'ttl-miss', 'ttl-periodic'];

/** The first TTL on the axis that outlasts the characteristic time R_C, in both figures. */
const BEYOND_A_STAY = 1500;

const spellTtl = (ttl: number): string => `TTL ${formatCount(ttl)}`;
const isLong = (ttl: number): boolean => ttl >= BEYOND_A_STAY;

function largestError(chart: MeasuredChart, names: readonly string[]): Case {
  return largest(names.flatMap((name) => modelErrors(chart, name, (ttl) => `${name}, ${spellTtl(ttl)}`)));
}

function isConstant(values: readonly number[]): boolean[] {
  return values.slice(1).map((value) => value === values[0]);
}

export function figure3([chart]: Charts): Claim[] {
  const namesOf = (policy: string): string[] => RESETS.map((reset) => `${policy}, ${reset}`);
  const at = (policy: string, ttl: number): number[] =>
    namesOf(policy).flatMap((name) => valuesOf(chart, name, 'replay', (value) => value === ttl));
  return [
    {
      says: 'The largest error of Eqs. 1-8, for LRU and LFU',
      atMost: 0.01,
      ...largestError(chart, ['LRU', 'LFU'].flatMap(namesOf)),
    },
    {
      says: 'Reset per request hits most, and periodic reset least',
      always: ['LRU', 'LFU'].flatMap((policy) => descending(...namesOf(policy).map((name) => valuesOf(chart, name)))),
    },
    {
      says: 'LRU beats LFU at the shortest TTL, and LFU beats LRU at the longest',
      always: [...descending(at('LRU', 100), at('LFU', 100)), ...descending(at('LFU', 30_000), at('LRU', 30_000))],
    },
    {
      says: "With reset per request, LRU's hits are constant once the TTL outlasts an entry's stay",
      always: isConstant(valuesOf(chart, 'LRU, ttl-request', 'replay', isLong)),
    },
  ];
}

export function figure4([chart]: Charts): Claim[] {
  const bound = valuesOf(chart, 'bound', 'paper');
  const gaps = seriesOf(chart, 'SGC').points.map(({ x, y }, index) => ({ ours: bound[index] - y, at: spellTtl(x) }));
  const long = (name: string): number[] => valuesOf(chart, name, 'replay', isLong);
  return [
    {
      says: 'The largest error of the analysis of FIFO',
      atMost: 0.01,
      ...largestError(chart, ['fifo']),
      why: 'Section 5.2 lends FIFO the formula of LRU, but a FIFO entry stays a fixed time however often it is hit. Our model counts the hits within one stay.',
    },
    {
      says: "SGC's largest gap to the bound, in points of hit ratio",
      atMost: 0.02,
      ...largest(gaps),
      why: 'With one step of its hand for each miss, SGC leaves expired copies in place for long. Our sgc takes up to 32 steps; it is drawn, but not judged.',
    },
    {
      says: "SGC beats LFU, LRU, FIFO and Random once the TTL outlasts an entry's stay",
      always: ['LFU', 'lru', 'fifo', 'random'].flatMap((rival) => descending(long('SGC'), long(rival))),
      why: 'At a TTL just above the stay, LRU and FIFO waste less room on expired copies than SGC does.',
    },
    {
      says: 'LRU and FIFO beat Random at every TTL',
      always: ['lru', 'fifo'].flatMap((name) => descending(valuesOf(chart, name), valuesOf(chart, 'random'))),
      why: 'With independent requests and a TTL too long to matter, FIFO and Random have the same hit ratio.',
    },
    { says: "FIFO's hits are constant once the TTL outlasts an entry's stay", always: isConstant(long('fifo')) },
  ];
}
