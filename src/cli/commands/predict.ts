import type { Command } from 'commander';
import { InputError } from '../../base/errors.ts';

export function define(command: Command): void {
  command.action(() => {
    throw new InputError('predict is not available yet.');
  });
}
