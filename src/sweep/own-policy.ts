// A user's policy on its way to a replay. A module can be loaded again on another thread; a class or a function cannot.
import { InputError, wordingOf } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { printable } from '../base/text.ts';
import { classPolicy, type PolicySpec } from '../policy/catalog.ts';
import { withKeyNames } from '../policy/key-names.ts';
import type { UserModule } from '../policy/user-code.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import { openModule } from '../trace/option-files/module-file.ts';

/** Those of a list of policies, ours or a server's, that hold a user's code. */
export function ownPolicies(policies: readonly unknown[] = []): PolicySpec[] {
  return (policies as PolicySpec[]).filter(({ own }) => own !== undefined);
}

export async function loadPolicies(policies: readonly unknown[] | undefined): Promise<void> {
  for (const { own } of ownPolicies(policies)) await own?.load();
}

/** Adds the user's policy that the setup names, if it names one. */
export function withOwnPolicy(
  setup: ReplaySetup,
  policies: readonly unknown[] | undefined,
  keyName: (key: number) => string,
): ReplaySetup {
  const policy = ownPolicies(policies).find(({ text }) => text === setup.policy);
  if (!policy) return setup;
  const create = policy.own?.readsKeyNames ? withKeyNames(policy.create, keyName) : policy.create;
  return { ...setup, ownPolicy: { ...policy, create } };
}

export function canBeSent({ ownPolicy }: Pick<ReplaySetup, 'ownPolicy'>): boolean {
  return ownPolicy === undefined || ownPolicy.own?.module !== undefined;
}

export function checkForQueue(policies: readonly unknown[] | undefined): void {
  const kept = ownPolicies(policies).find((ownPolicy) => !canBeSent({ ownPolicy }));
  if (!kept) return;
  const fix = kept.own?.readsKeyNames ? '' : 'give the path of a module that exports it, or ';
  throw new InputError(
    `${named('policy')}: ${printable(kept.text)} runs only in this process; ${fix}leave out ${named('queue')}.`,
  );
}

/** A sample numbers its keys afresh, so a priority function would be given the wrong names. */
export function checkForSample({ policy, ownPolicy }: ReplaySetup): void {
  if (!ownPolicy?.own?.readsKeyNames) return;
  throw new InputError(`${printable(policy)} cannot be tried on a sample of the keys; add ${named('exact', true)}.`);
}

/** A setup as a thread of this process is sent it. */
export interface SentSetup {
  readonly setup: ReplaySetup;
  readonly module?: Pick<UserModule, 'file' | 'hash'>;
}

export function toSend({ ownPolicy, ...setup }: ReplaySetup): SentSetup {
  const module = ownPolicy?.own?.module;
  return { setup, module: module && { file: module.file, hash: module.hash } };
}

export async function asReceived({ setup, module: sent }: SentSetup): Promise<ReplaySetup> {
  if (!sent) return setup;
  const module = openModule(sent.file, named('policy'));
  if (module.hash !== sent.hash) {
    throw new InputError(`${printable(sent.file)} has changed since this process loaded it; start it again.`);
  }
  await module.load();
  return { ...setup, ownPolicy: classPolicy(setup.policy, module) };
}

/** An error loses its class between threads, so bad input crosses as an answer. */
export interface Refusal {
  readonly refusal: string;
}

export function asRefusal(error: unknown): Refusal {
  if (error instanceof InputError) return { refusal: wordingOf(error) };
  throw error;
}

export function unlessRefused<Answer>(answer: Answer | Refusal): Answer {
  if ((answer as Refusal | null)?.refusal === undefined) return answer as Answer;
  throw new InputError((answer as Refusal).refusal);
}
