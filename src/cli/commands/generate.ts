import type { Command } from 'commander';
import { GENERATE_OPTIONS, type GenerateOptions, generate } from '../../analysis/generate.ts';
import { InputError } from '../../base/errors.ts';
import { addFlags } from '../flags.ts';
import { warn } from '../output.ts';
import { withProgress } from '../progress.ts';

export function define(command: Command): void {
  command.description('Writes a synthetic trace: the events that simulate replays for the same flags and --warmup 0.');
  addFlags(command, GENERATE_OPTIONS).action(
    async ({ output = '-', ...flags }: Omit<GenerateOptions, 'output'> & { output?: string }) => {
      const onScreen = output === '-' && process.stdout.isTTY;
      if (onScreen && flags.format?.toLowerCase() === 'oraclegeneral') {
        throw new InputError('oracleGeneral is binary; give --output FILE, or redirect standard output.');
      }
      const options = { ...flags, output: output === '-' ? process.stdout : output };
      const written = onScreen ? generate(options) : withProgress((onProgress) => generate({ ...options, onProgress }));
      warn((await written).warnings);
    },
  );
}
