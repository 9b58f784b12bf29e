// `npm run bench -- network`: speed beside a baseline, and memory on 1,000 routers, as whole processes.
// `npm run bench -- network policies [SIZE]`: Bilal and Kang's comparison on ba:100.
import { fileURLToPath } from 'node:url';
import { network } from '../src/analysis/network.ts';
import { formatCount, formatPercent } from '../src/base/format.ts';
import { describeTiming, type Timing, timeInTurn, timeProcess, unstale } from './support/processes.ts';

const REQUESTS = 4_000_000;
/** Icarus 0.8.1 on the same tree and machine. It needs Python, so it is not run here. */
const ICARUS_RATE = 60_000;

const command = (flags: string): string[] => unstale('network', '--json', '--warmup', '0', ...flags.split(' '));

const secondsOf = ({ output, seconds }: Timing): number => JSON.parse(output).seconds ?? seconds;

function describeRate(timing: Timing, baseline: Timing): string {
  const rate = REQUESTS / secondsOf(timing);
  const ratios = `${(secondsOf(baseline) / secondsOf(timing)).toFixed(2)} x the baseline, ${(rate / ICARUS_RATE).toFixed(1)} x Icarus`;
  const hits = formatPercent(JSON.parse(timing.output).results[0].hitRatio, 2);
  return `${formatCount(rate)} requests a second (${ratios}), ${hits} hits`;
}

function measureSpeed(): void {
  const tree = `--topology tree:2:4 --keys 10000 --size 100 --requests ${REQUESTS}`;
  const walker = fileURLToPath(new URL('./support/lru-tree.ts', import.meta.url));
  const runs = {
    'baseline: lru-cache in a loop': [process.execPath, '--import', 'tsx', walker, String(REQUESTS)],
    'no delay, as in Icarus': command(`${tree} --delay 0`),
    '5 ms links, packet by packet': command(`${tree} --delay 5ms`),
  };
  const timings = timeInTurn(Object.values(runs), import.meta.dirname, 3);
  console.log(`LCE with LRU on tree:2:4, ${formatCount(REQUESTS)} requests`);
  for (const [index, name] of Object.keys(runs).entries())
    console.log(`  ${name}: ${describeRate(timings[index], timings[0])}`);
}

function measureMemory(): void {
  console.log('ba:1000, 1,000 entries a cache, a million requests');
  for (const freshness of ['none', 'pior:auto']) {
    const flags = `--topology ba:1000 --size 1000 --requests 1m --rate 20k --updates exp:10m --freshness ${freshness}`;
    console.log(`  ${freshness}: ${describeTiming(timeProcess(command(flags), import.meta.dirname))}`);
  }
}

async function comparePolicies(size: number): Promise<void> {
  const setting = { topology: 'ba:100', keys: 50_000, rate: 85_000, delay: 0, size, warmup: 5e6, requests: 500_000 };
  for (const [placement, policy] of [
    ['lce', 'random,lru,lfu,wlfu,lfu-perfect'],
    ['clce', 'lfru-paper,lfru'],
  ]) {
    for (const result of (await network({ ...setting, placement, policy })).results) {
      const ratios = [result.hitRatio, result.lookupHitRatio, result.estimatedHitRatio];
      const [hits, perLookup, estimate] = ratios.map((ratio) => (ratio === undefined ? '-' : formatPercent(ratio)));
      console.log(`${placement} ${result.policy}: ${hits} hits, ${perLookup} a lookup, ${estimate} estimated`);
    }
  }
}

if (process.argv[2] === 'policies') await comparePolicies(Number(process.argv[3] ?? 3000));
else {
  measureSpeed();
  measureMemory();
}
