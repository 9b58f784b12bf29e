// `npm run bench -- servers [nginx|varnish|redis...] [TRACE...]` compares each model's hits with the real server's.
// The model replays the times at which the requests were really answered, so a busy machine does not spoil the comparison.
import { formatBytes, formatPercent } from '../src/base/format.ts';
import { table } from '../src/cli/table.ts';
import type { ReplaySetup } from '../src/replay/setup.ts';
import { replaySetup } from '../src/server/servers.ts';
import { PROGRAMS, type RealName } from '../test/support/servers/process.ts';
import { type Case, drawnCases, traceCases } from './servers/cases.ts';
import { runReal } from './servers/real.ts';

/** Long enough for several visits of nginx's manager, and for Redis's LFU counters to decay. */
const SECONDS = 65;
const REQUESTS: Record<RealName, number> = { nginx: 10_000, varnish: 10_000, redis: 25_000 };

interface Row extends Case {
  readonly real: number;
  readonly model: number;
  /** Our own LRU in the same bytes. */
  readonly plain: number;
}

async function compare(test: Case): Promise<Row> {
  const { hitRatio, events, meanKeyBytes } = await runReal(test, SECONDS);
  const timer = Number.isFinite(test.ttl) ? `ttl-miss:${test.ttl}s` : 'none';
  const freshness = test.purges ? `remove+${timer}` : timer;
  const plain = {
    policy: 'lru',
    size: { amount: test.bytes, unit: 'bytes' },
    freshness,
    instances: 1,
    seed: 1,
    warmup: 0,
  } as const;
  const hitRatioOf = (setup: ReplaySetup): number => {
    const { hits, requests } = replaySetup(setup, {}, () => [events]).counted;
    return hits / requests;
  };
  const model = hitRatioOf({ ...plain, policy: test.policy, server: { name: test.server, meanKeyBytes } });
  return { ...test, real: hitRatio, model, plain: hitRatioOf(plain) };
}

const words = process.argv.slice(2);
const all = Object.keys(PROGRAMS) as RealName[];
const named = all.filter((name) => words.includes(name));
const files = words.filter((word) => !Object.hasOwn(PROGRAMS, word));
const rows: Row[] = [];
for (const server of named.length > 0 ? named : all) {
  const read = await Promise.all(files.map((file) => traceCases(server, REQUESTS[server], file)));
  const cases = files.length > 0 ? read.flat() : drawnCases(server, REQUESTS[server], Number(process.env.SEED ?? 1));
  rows.push(...(await Promise.all(cases.map(compare))));
}

const points = (difference: number): string => `${difference < 0 ? '' : '+'}${(difference * 100).toFixed(2)}`;
const lines = table<Row>(
  [
    { title: 'server', align: 'left', cell: (row) => row.server },
    { title: 'objects', align: 'left', cell: (row) => row.requests.name },
    { title: 'size', cell: (row) => formatBytes(row.bytes) },
    { title: 'policy', align: 'left', cell: (row) => row.policy },
    {
      title: 'TTL',
      align: 'left',
      cell: (row) => `${Number.isFinite(row.ttl) ? `${row.ttl}s` : 'none'}${row.purges ? ', purges' : ''}`,
    },
    { title: 'real hits', cell: (row) => formatPercent(row.real, 2) },
    { title: "model's error", cell: (row) => points(row.model - row.real) },
    { title: "plain LRU's error", cell: (row) => points(row.plain - row.real) },
  ],
  rows,
);
const worst = Math.max(...rows.map((row) => Math.abs(row.model - row.real)));
console.log(
  `${lines.join('\n')}\n\nErrors are in points of hit ratio. The model's largest is ${(worst * 100).toFixed(2)}.`,
);
