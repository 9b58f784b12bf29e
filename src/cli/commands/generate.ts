import type { Command } from 'commander';
import { GENERATED_FORMATS, type GenerateOptions, generate } from '../../analysis/generate.ts';
import { InputError } from '../../base/errors.ts';
import { addSyntheticFlags } from '../flags.ts';
import { warn } from '../output.ts';
import { withProgress } from '../progress.ts';

export function define(command: Command): void {
  command.description('Writes a synthetic trace: the events that simulate replays for the same flags and --warmup 0.');
  addSyntheticFlags(command);
  command
    .optionsGroup('Output:')
    .option('-o, --output <file>', 'gzipped if it ends in .gz (default: standard output)')
    .option('--format <name>', `${GENERATED_FORMATS.join(', ')}; only csv holds updates (default: csv)`)
    .option('--all-updates', 'write every update, even where they far outnumber the requests')
    .action(async ({ output = '-', ...flags }: Omit<GenerateOptions, 'output'> & { output?: string }) => {
      const onScreen = output === '-' && process.stdout.isTTY;
      if (onScreen && flags.format?.toLowerCase() === 'oraclegeneral') {
        throw new InputError('oracleGeneral is binary; give --output FILE, or redirect standard output.');
      }
      const options = { ...flags, output: output === '-' ? process.stdout : output };
      const written = onScreen ? generate(options) : withProgress((onProgress) => generate({ ...options, onProgress }));
      warn((await written).warnings);
    });
}
