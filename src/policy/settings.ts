// A policy's name and settings, from text (`lfru:window=50k`) or an object to checked values.

import { InputError } from '../base/errors.ts';
import { parseChoice, parseCount, parseRatio, type Quantity, secondsOf } from '../base/quantities.ts';
import { listed, quote } from '../base/text.ts';
import { NAMED_PRIORITIES, type PriorityFunction } from './priority.ts';
import type { Window } from './timed-counts.ts';
import { isModulePath } from './user-code.ts';

const LONGEST_WINDOW = 1e9;
const MOST_PARTITIONS = 64;
const FILL_ORDERS = ['unprivileged', 'privileged'] as const;

/**
 * A policy with settings.
 *
 * @example
 * const policy: PolicyOptions = { name: 'lfru', window: '50k', unprivileged: '20%', priority: ['rate', 'small'] };
 */
export interface PolicyOptions {
  readonly name: string;
  /** The latest requests that are counted, as a number (`50k`) or a time (`60s`). For `wlfu`, and both forms of SGC and of LFRU. */
  readonly window?: number | string;
  /** LFRU's unprivileged share of the cache. Default: 20%. */
  readonly unprivileged?: number | string;
  /** The number of LFRU's privileged partitions. Default: 4. */
  readonly partitions?: number | string;
  /** Which of LFRU's partitions fill first while the cache has room. Default: `unprivileged`. */
  readonly fill?: (typeof FILL_ORDERS)[number];
  /** LFRU's priority functions, first to last: `rate`, `small`, `large` or your own. Default: `rate+small`. */
  readonly priority?: string | PriorityFunction | readonly (string | PriorityFunction)[];
}

export interface PolicySettings {
  readonly window?: Window;
  readonly unprivileged?: number;
  readonly partitions?: number;
  readonly fill?: PolicyOptions['fill'];
  readonly priority?: readonly PriorityFunction[];
}

export type SettingName = keyof PolicySettings;

/** A policy as it was given: nothing is checked yet. */
export interface GivenPolicy {
  readonly name: string;
  readonly settings: readonly (readonly [name: string, value: unknown])[];
}

const PRIORITY_NAMES = Object.keys(NAMED_PRIORITIES) as (keyof typeof NAMED_PRIORITIES)[];

/** Turns a user's priority function, or the path of a module that exports one, into the function that runs. */
export type AdoptPriority = (step: PriorityFunction | string, option: string) => PriorityFunction;

function parsePriority(value: unknown, option: string, adopt: AdoptPriority): PriorityFunction[] {
  const parseStep = (step: PriorityFunction | string): PriorityFunction =>
    typeof step === 'function' || isModulePath(step)
      ? adopt(step, option)
      : NAMED_PRIORITIES[parseChoice(step, option, PRIORITY_NAMES)];
  const steps = stepsOf(value).map(parseStep);
  if (steps.length === 0) throw new InputError(`${option} is empty: give a function or a name, such as rate.`);
  return steps;
}

/** A path keeps its letter case. */
function stepsOf(value: unknown): (PriorityFunction | string)[] {
  const tidy = (part: string): string => (isModulePath(part) ? part.trim() : part.trim().toLowerCase());
  return [value]
    .flat()
    .flatMap((step): (PriorityFunction | string)[] =>
      typeof step === 'function' ? [step as PriorityFunction] : String(step).split('+').map(tidy),
    );
}

function parseShare(value: Quantity, option: string): number {
  const share = parseRatio(value, option);
  if (share === 0) throw new InputError(`${option}: entries leave from this partition, so give a share above 0.`);
  return share;
}

/** A bare number is requests, and `5m` is five million of them, so minutes are `min`. */
function parseWindow(value: Quantity, option: string): Window {
  const seconds = /^[^a-z]*(e[^a-z]*)?m?\s*$/i.test(String(value)) ? undefined : secondsOf(value);
  if (seconds === 0) throw new InputError(`${option}: give a time above 0, such as 60s.`);
  return seconds === undefined ? parseCount(value, option, 1, LONGEST_WINDOW) : { seconds };
}

const PARSERS: {
  [Name in SettingName]-?: (value: Quantity, option: string, adopt: AdoptPriority) => PolicySettings[Name];
} = {
  window: parseWindow,
  unprivileged: parseShare,
  partitions: (value, option) => parseCount(value, option, 1, MOST_PARTITIONS),
  fill: (value, option) => parseChoice(String(value), option, FILL_ORDERS),
  priority: parsePriority,
};

export function splitPolicy(value: string | PolicyOptions): GivenPolicy {
  if (typeof value === 'object' && value !== null) {
    const { name = '', ...settings } = value;
    const given = Object.entries(settings).filter(([, setting]) => setting !== undefined);
    return { name: String(name).trim().toLowerCase(), settings: given };
  }
  const [name, ...parts] = String(value).split(':');
  const settings = parts.map((part): [string, string] => {
    const [setting, ...rest] = part.split('=');
    return [setting.trim().toLowerCase(), stepsOf(rest.join('=')).join('+')];
  });
  return { name: name.trim().toLowerCase(), settings };
}

export function parsePolicySettings(
  policy: GivenPolicy,
  known: readonly SettingName[],
  option: string,
  adopt: AdoptPriority,
): PolicySettings {
  const parsed: Record<string, unknown> = {};
  for (const [given, value] of policy.settings) {
    const name = known.find((candidate) => candidate === given);
    if (name === undefined) {
      const fix =
        known.length === 0 ? 'It takes none' : `It takes ${listed(known, 'and')}, as in ${policy.name}:window=50k`;
      throw new InputError(`${option}: ${policy.name} has no setting ${quote(given)}. ${fix}.`);
    }
    if (name in parsed) throw new InputError(`${option}: ${policy.name} is given ${name} twice; keep one.`);
    parsed[name] = PARSERS[name](value as Quantity, `${option} ${policy.name}:${name}`, adopt);
  }
  return parsed;
}

/** The spelling that `splitPolicy` reads. A user's function shows as `custom`, which is refused if read back. */
export function spellPolicy({ name, settings }: GivenPolicy): string {
  const spell = (part: unknown): string => (typeof part === 'function' ? 'custom' : String(part));
  return [name, ...settings.map(([setting, value]) => `${setting}=${stepsOf(value).map(spell).join('+')}`)].join(':');
}
