import type { Command } from 'commander';
import { InputError } from '../../base/errors.ts';

export function define(command: Command): void {
  command.action(() => {
    throw new InputError('worker is not available yet.');
  });
}
