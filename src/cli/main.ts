import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { InputError, wordingOf } from '../base/errors.ts';
import { forShell } from '../base/spelling.ts';
import { printable } from '../base/text.ts';
import { watchForEarlyExit } from './ending.ts';

const BAD_INPUT = 2;
const FAILURE = 1;

interface CommandModule {
  /** Adds the command's arguments, flags and action. */
  define(command: Command): void;
}

/** Only the command that was named is loaded, which keeps start-up short. */
const COMMANDS: Record<string, readonly [summary: string, load: () => Promise<CommandModule>]> = {
  plan: ['what to run, and why', () => import('./commands/plan.ts')],
  simulate: ['replay given configurations', () => import('./commands/simulate.ts')],
  predict: ['the same answers from equations, at once', () => import('./commands/predict.ts')],
  inspect: ['what is in a file, and how it was read', () => import('./commands/inspect.ts')],
  generate: ['write a synthetic trace', () => import('./commands/generate.ts')],
  network: ['caches in a topology', () => import('./commands/network.ts')],
  reproduce: ["the papers' figures", () => import('./commands/reproduce.ts')],
  worker: ['take sweep jobs from a queue', () => import('./commands/worker.ts')],
  ndn: ['an NDN origin, router or consumer on real sockets', () => import('./commands/ndn.ts')],
  postgres: ['the SQL that lets PostgreSQL invalidate a cache', () => import('./commands/postgres.ts')],
};

function complain(message: string): void {
  process.stderr.write(`unstale: ${printable(message)}\n`);
}

function complainOfUsage(message: string, named: string | undefined): void {
  const line = message
    .replace(/^error: /, '')
    .trim()
    .replaceAll('\n', ' ');
  const help = named !== undefined && Object.hasOwn(COMMANDS, named) ? `unstale ${named} --help` : 'unstale --help';
  complain(`${line}${/[.)]$/.test(line) ? '' : '.'} See "${help}".`);
}

/** Runs the command line and returns its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  const stopWatching = watchForEarlyExit((message) => {
    complain(message);
    process.exitCode = BAD_INPUT;
  });
  // A reader such as `head` may leave before the output ends.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') complain(error.message);
    stopWatching();
    process.exit(error.code === 'EPIPE' ? 0 : FAILURE);
  });
  const named = args[0] === 'help' ? args[1] : args[0];
  const program = new Command('unstale')
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride()
    .configureOutput({ outputError: (message) => complainOfUsage(message, named) });
  try {
    for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
      const command = program.command(name).summary(summary);
      if (name === named) (await load()).define(command);
    }
    await program.parseAsync(args.length === 0 ? ['--help'] : args, { from: 'user' });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
    complain(error instanceof Error ? forShell(wordingOf(error)) : String(error));
    if (error instanceof InputError) return BAD_INPUT;
    if (process.env.UNSTALE_DEBUG) console.error(error);
    return FAILURE;
  } finally {
    stopWatching();
  }
}
