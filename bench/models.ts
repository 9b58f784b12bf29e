// How the equations scale: a billion keys, and the error of grouping where every key can also be summed alone.
import { tmpdir } from 'node:os';
import { formatCount, formatPercent } from '../src/base/format.ts';
import { parseFreshness } from '../src/freshness/spec.ts';
import { type Query, TrafficModel } from '../src/model/traffic-model.ts';
import { zipfTraffic } from './support/model-replay.ts';
import { ungroupedFigures } from './support/model-ungrouped.ts';
import { describeTiming, timeInTurn, unstale } from './support/processes.ts';

const SCHEMES = ['none', 'ttl-miss:60s', 'ttl-periodic:60s', 'reactive', 'remove', 'renew-top:1000'];

function queryOf(policy: string, amount: number, freshness: string): Query {
  return { policy, size: { amount, unit: 'entries' }, freshness: parseFreshness(freshness, 'freshness') };
}

function timed<Value>(work: () => Value): [milliseconds: number, value: Value] {
  const start = process.cpuUsage();
  const value = work();
  const { user, system } = process.cpuUsage(start);
  return [(user + system) / 1000, value];
}

console.log(
  'A billion keys, a million entries: CPU milliseconds for one prediction, grouping included, with no warm-up',
);
for (const updates of ['exp:1h', 'normal:1h:5m']) {
  for (const policy of ['lru', 'fifo', 'random']) {
    const times = [...SCHEMES, 'renew-top:auto'].map((scheme) => {
      const [time] = timed(() =>
        new TrafficModel(zipfTraffic(1e9, 0.8, 1e4, updates)).predict(queryOf(policy, 1e6, scheme)),
      );
      return `${scheme} ${time.toFixed(1)}`;
    });
    console.log(`  ${policy}, ${updates}: ${times.join(', ')}`);
  }
}

const flags = ['--keys', '1bn', '--size', '1m', '--rate', '10k', '--updates', 'exp:1h', '--freshness', 'remove'];
const [whole, startUp] = timeInTurn([unstale('predict', ...flags), unstale('predict', '--help')], tmpdir(), 5);
console.log(`The whole command: ${describeTiming(whole)}; its start-up alone: ${describeTiming(startUp)}`);

const KEYS = 100_000;
for (const exponent of [0.6, 1.1]) {
  const traffic = zipfTraffic(KEYS, exponent, 300, 'exp:100s');
  const queries = ['lru', 'fifo', 'random'].flatMap((policy) => SCHEMES.map((scheme) => queryOf(policy, 5000, scheme)));
  const [groupedTime, grouped] = timed(() => queries.map((query) => new TrafficModel(traffic).predict(query)));
  const [singleTime, single] = timed(() => queries.map((query) => ungroupedFigures(traffic, query)));
  const worst = (figure: 'hit' | 'stale'): string =>
    formatPercent(
      Math.max(...single.map((exact, index) => Math.abs(grouped[index][figure] / exact[figure] - 1) || 0)),
      4,
    );
  console.log(
    `${formatCount(KEYS)} keys, Zipf ${exponent}: grouped answers are within ${worst('hit')} for hits and ` +
      `${worst('stale')} for stale hits, and ${formatCount(singleTime / groupedTime)} times as fast`,
  );
}
