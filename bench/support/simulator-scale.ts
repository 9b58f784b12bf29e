import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describeShare, describeTiming, timeInTurn, timeProcess, unstale } from './processes.ts';

const SCHEMES = 'ttl-miss:60s ttl-request:60s ttl-periodic:60s reactive remove renew renew-top:10000'.split(' ');

function compareSchemes(folder: string, file: string, kind: string, schemes: readonly string[]): void {
  const commands = ['none', ...schemes].map((scheme) =>
    unstale('simulate', file, '--size', '100k', '--freshness', scheme),
  );
  const [plain, ...others] = timeInTurn(commands, folder, 3);
  console.log(`| none, from ${kind} | ${describeTiming(plain)} | |`);
  for (const [index, timing] of others.entries()) {
    console.log(`| ${schemes[index]} | ${describeTiming(timing)} | ${describeShare(timing, plain)} |`);
  }
}

function schemeCosts(folder: string): void {
  timeProcess(
    unstale('generate', '--keys', '1m', '--requests', '10m', '--updates', 'exp:1h', '-o', 'updates.csv'),
    folder,
  );
  compareSchemes(folder, 'updates.csv', 'a CSV with updates', SCHEMES);
  console.log(
    `| A default plan of that trace | ${describeTiming(timeProcess(unstale('plan', 'updates.csv'), folder))} | |`,
  );
  rmSync(join(folder, 'updates.csv'));
}

/** Parsing is a small part of this run, so it shows what the dearest timer and the learning of popularity cost. */
function schemeCostsFromBinary(folder: string): void {
  timeProcess(
    unstale('generate', '--keys', '1m', '--requests', '10m', '--format', 'oracleGeneral', '-o', 'binary'),
    folder,
  );
  compareSchemes(folder, 'binary', 'oracleGeneral', ['ttl-periodic:60s', 'renew-top:10000']);
  rmSync(join(folder, 'binary'));
}

function growth(folder: string): void {
  const replayOf = (name: string, ...workload: string[]): string[] => {
    timeProcess(unstale('generate', ...workload, '--format', 'keys', '-o', name), folder);
    return unstale('simulate', name, '--size', '100k', '--json');
  };
  const lengths = ['10m', '100m'].map((requests) => replayOf(requests, '--keys', '1m', '--requests', requests));
  const [short, long] = timeInTurn(lengths, folder, 1);
  console.log(`| 10 million requests, one key a line | ${describeTiming(short)} | |`);
  console.log(`| 100 million requests | ${describeTiming(long)} | ${describeShare(long, short)} |`);
  const wide = timeProcess(replayOf('wide', '--keys', '1bn', '--zipf', '0', '--requests', '21m'), folder);
  console.log(
    `| ${JSON.parse(wide.output).workload.keys.toLocaleString('en-US')} distinct keys | ${describeTiming(wide)} | |`,
  );
}

export async function measureScale(folder: string): Promise<void> {
  console.log('| Run | unstale | Against the first of its group |\n| --- | --- | --- |');
  schemeCosts(folder);
  schemeCostsFromBinary(folder);
  growth(folder);
}
