import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const GNU_TIME = '/usr/bin/time';

export interface Timing {
  readonly seconds: number;
  /** On all cores. Like the peak resident memory, it is NaN without GNU time. */
  readonly cpuSeconds: number;
  readonly mebibytes: number;
  readonly output: string;
}

export function unstale(...args: string[]): string[] {
  return [process.execPath, fileURLToPath(new URL('../../dist/cli.js', import.meta.url)), ...args];
}

export function timeProcess(command: readonly string[], cwd: string): Timing {
  const measuresMemory = process.platform === 'linux' && existsSync(GNU_TIME);
  const [program, ...args] = measuresMemory ? [GNU_TIME, '-f', 'used %U %S %M', ...command] : command;
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
  const [user, system, peak] = (/used (\S+) (\S+) (\d+)\s*$/.exec(stderr)?.slice(1) ?? []).map(Number);
  return { seconds, cpuSeconds: user + system, mebibytes: peak / 1024, output: stdout };
}

/** Each command's median run. They take turns, so that a busy moment costs them alike. */
export function timeInTurn(commands: readonly (readonly string[])[], cwd: string, rounds: number): Timing[] {
  const runs = Array.from({ length: rounds }, () => commands.map((command) => timeProcess(command, cwd)));
  return commands.map((_, index) => runs.map((run) => run[index]).sort((a, b) => a.seconds - b.seconds)[rounds >> 1]);
}

export function describeTiming({ seconds, cpuSeconds, mebibytes }: Timing): string {
  return `${seconds.toFixed(2)} s${Number.isNaN(mebibytes) ? '' : `, CPU ${cpuSeconds.toFixed(2)} s, ${Math.round(mebibytes)} MiB`}`;
}

export function describeShare(ours: Timing, theirs: Timing): string {
  const cpu = ours.cpuSeconds / theirs.cpuSeconds;
  const memory = ours.mebibytes / theirs.mebibytes;
  return `time ${(ours.seconds / theirs.seconds).toFixed(3)}${Number.isNaN(memory) ? '' : `, CPU ${cpu.toFixed(3)}, memory ${memory.toFixed(3)}`}`;
}
