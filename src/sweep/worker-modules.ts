// Whoever can add a job must not be able to run code, so a worker opens no path that a job names.

import { InputError } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { quote } from '../base/text.ts';
import { classPolicy } from '../policy/catalog.ts';
import { isModulePath, type UserModule } from '../policy/user-code.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { openModule } from '../trace/option-files/module-file.ts';
import type { QueueJob } from './queue-protocol.ts';

export function parseWorkerModule(path: string, name: string): UserModule {
  if (isModulePath(path)) return openModule(path, name);
  throw new InputError(`${name}: ${quote(path)} is not a module's path; a worker already has every built-in policy.`);
}

export function setupOfJob({ setup: { policyHash, ...setup } }: QueueJob, modules: readonly UserModule[]): ReplaySetup {
  if (policyHash === undefined && !isModulePath(setup.policy)) return setup;
  const module = modules.find(({ hash }) => hash === policyHash);
  if (module) return { ...setup, ownPolicy: classPolicy(setup.policy, module) };
  throw new InputError(
    `it has no module with the content of ${quote(setup.policy)}; start it with ${named('policy')} and a copy of that file.`,
  );
}
