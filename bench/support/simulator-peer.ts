import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeShare, describeTiming, type Timing, timeInTurn, timeProcess, unstale } from './processes.ts';
import { BINARY, CSV, LOG, UNTIDY_LOG, writeTraces } from './simulator-traces.ts';

const SWEEP_SIZES = '1000,3000,10000,30000,100000,200000,300000,500000';

interface Case {
  readonly name: string;
  readonly file: string;
  readonly policies: string;
  readonly sizes: string;
  readonly rounds: number;
}

const CASES: readonly Case[] = [
  { name: 'LRU, 100,000 entries, oracleGeneral', file: BINARY, policies: 'lru', sizes: '100000', rounds: 7 },
  { name: 'S3-FIFO, the same', file: BINARY, policies: 's3fifo', sizes: '100000', rounds: 5 },
  { name: 'LRU, the same from CSV', file: CSV, policies: 'lru', sizes: '100000', rounds: 3 },
  { name: 'LRU, the same from a Combined log', file: LOG, policies: 'lru', sizes: '100000', rounds: 3 },
  { name: 'LRU, the same from an untidy log', file: UNTIDY_LOG, policies: 'lru', sizes: '100000', rounds: 3 },
  {
    name: '4 policies × 8 sizes, 2 threads',
    file: BINARY,
    policies: 'lru,fifo,sieve,s3fifo',
    sizes: SWEEP_SIZES,
    rounds: 1,
  },
];

function ownCommand({ file, policies, sizes }: Case): string[] {
  return unstale('simulate', file, '--policy', policies, '--size', sizes, '--threads', '2', '--json');
}

function peerCommand(each: Case, cachesim: string | undefined): string[] | undefined {
  const { file, policies, sizes } = each;
  // No other simulator reads a web log.
  if (file === LOG || file === UNTIDY_LOG)
    return process.env.EARLIER ? ownCommand(each).with(1, resolve(process.env.EARLIER)) : undefined;
  if (!cachesim) {
    const script = fileURLToPath(new URL('./plain-lru.ts', import.meta.url));
    return policies === 'lru' ? [process.execPath, ...process.execArgv, script, file, sizes] : undefined;
  }
  const columns = ['-t', 'time-col=1, obj-id-col=2, obj-size-col=3, has-header=true, obj-id-is-num=false'];
  const format = file === CSV ? ['csv', policies, sizes, ...columns] : ['oracleGeneral', policies, sizes];
  return [cachesim, file, ...format, '--ignore-obj-size', '1', '--num-thread', '2'];
}

/** The first miss ratio that each side printed: a fast wrong answer would be no win. */
function missRatios(ours: Timing, theirs: Timing): string {
  const missRatio = ({ output }: Timing): string =>
    /miss ratio ([\d.]+)/.exec(output)?.[1] ?? (1 - JSON.parse(output).results[0].hitRatio).toFixed(4);
  return `${missRatio(ours)} and ${missRatio(theirs)}`;
}

export async function compareWithPeer(folder: string): Promise<void> {
  const { CACHESIM } = process.env;
  const cachesim = CACHESIM && (CACHESIM.includes('/') ? resolve(CACHESIM) : CACHESIM);
  console.log(`Peer: ${cachesim ? 'libCacheSim' : 'lru-cache in a plain loop (set CACHESIM to time libCacheSim)'}\n`);
  writeTraces(folder);

  console.log('| Run | Peer | unstale | Share | Miss ratios |\n| --- | --- | --- | --- | --- |');
  for (const each of CASES) {
    const own = ownCommand(each);
    const peer = peerCommand(each, cachesim);
    const [ours, theirs] = timeInTurn(peer ? [own, peer] : [own], folder, each.rounds);
    const [peerTiming, share, misses] = theirs
      ? [describeTiming(theirs), describeShare(ours, theirs), missRatios(ours, theirs)]
      : ['-', '-', '-'];
    console.log(`| ${each.name} | ${peerTiming} | ${describeTiming(ours)} | ${share} | ${misses} |`);
  }
  console.log(`| A default plan | - | ${describeTiming(timeProcess(unstale('plan', BINARY), folder))} | - | - |`);
}
