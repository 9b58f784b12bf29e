import { InputError } from '../base/errors.ts';
import { listed, printable, quote } from '../base/text.ts';
import { Arc } from './arc.ts';
import { Belady } from './belady.ts';
import { ClockEviction } from './clock.ts';
import { Fifo } from './fifo.ts';
import { Guarded } from './guarded.ts';
import { Lfru } from './lfru.ts';
import { LfruPaper } from './lfru-paper.ts';
import { Lfu } from './lfu.ts';
import { Lru } from './lru.ts';
import { OwnPriorities } from './own-priorities.ts';
import type { Foresight, Policy, PolicyClass, PolicyContext, PolicyFactory } from './policy.ts';
import { RandomEviction } from './random.ts';
import { S3Fifo } from './s3fifo.ts';
import {
  type PolicyOptions,
  type PolicySettings,
  parsePolicySettings,
  type SettingName,
  spellPolicy,
  splitPolicy,
} from './settings.ts';
import { Sgc } from './sgc.ts';
import { SgcPaper } from './sgc-paper.ts';
import { Sieve } from './sieve.ts';
import { Static } from './static.ts';
import { isTimed } from './timed-counts.ts';
import { isModulePath, leaveClosed, nameOfClass, type OpenModule, type UserModule } from './user-code.ts';
import { PAPER_WINDOW } from './window-counts.ts';
import { Wlfu } from './wlfu.ts';
import { WTinyLfu } from './wtinylfu.ts';

export interface PolicySpec {
  /** The name with any settings, in a spelling that `parsePolicy` reads back unless it names a class or a function. */
  readonly text: string;
  readonly name: string;
  /** A limit needs knowledge that no real cache has, and is never recommended or run live. */
  readonly isLimit: boolean;
  /** The part of `Foresight` that it calls. */
  readonly foresees?: keyof Foresight;
  /** Whether it already refuses a key that is requested less often than its victim, which is CLCE's test. */
  readonly admitsByCount?: boolean;
  /** Whether it calls `secondsNow`. */
  readonly timed?: boolean;
  readonly create: PolicyFactory;
  /** Present if it holds a user's code, which its text alone cannot bring back. */
  readonly own?: {
    /** The module that exports the whole policy, which another thread can load too. */
    readonly module?: UserModule;
    readonly readsKeyNames?: boolean;
    /** Finishes loading any module that awaits at its top level. */
    load(): Promise<void>;
  };
}

/** A name with any settings, the path of a module whose default export extends `Policy`, or such a class. */
export type GivenPolicyOption = string | PolicyOptions | PolicyClass;

interface Listing extends Partial<Pick<PolicySpec, 'isLimit' | 'foresees' | 'admitsByCount'>> {
  /** It is here to test a paper's claim, and runs only where it is asked for by name. */
  readonly onRequest?: boolean;
  readonly takes?: readonly SettingName[];
  readonly build: (context: PolicyContext, settings: PolicySettings) => Policy;
}

function foresightOf({ foresight }: PolicyContext): Foresight {
  if (!foresight) throw new InputError('This policy needs to know the future, so it runs only in a replay.');
  return foresight;
}

const LFRU = { admitsByCount: true, takes: ['window', 'unprivileged', 'partitions', 'fill', 'priority'] } as const;

const POLICIES = new Map(
  Object.entries<Listing>({
    lru: { build: () => new Lru() },
    fifo: { build: () => new Fifo() },
    random: { build: (context) => new RandomEviction(context) },
    lfu: { build: () => new Lfu() },
    wlfu: { admitsByCount: true, takes: ['window'], build: ({ entries }, { window }) => new Wlfu(entries, window) },
    lfru: { ...LFRU, build: ({ entries }, settings) => new Lfru(entries, settings) },
    'lfru-paper': {
      ...LFRU,
      build: ({ entries }, settings) => new LfruPaper(entries, { window: PAPER_WINDOW, ...settings }),
    },
    sgc: { takes: ['window'], build: (context, { window }) => new Sgc(context, window) },
    'sgc-paper': {
      onRequest: true,
      takes: ['window'],
      build: (context, { window }) => new SgcPaper(context, window),
    },
    clock: { build: () => new ClockEviction() },
    sieve: { build: () => new Sieve() },
    s3fifo: { build: (context) => new S3Fifo(context) },
    wtinylfu: { build: ({ entries }) => new WTinyLfu(entries) },
    arc: { build: (context) => new Arc(context) },
    'lfu-perfect': {
      isLimit: true,
      admitsByCount: true,
      build: ({ entries }) => new Wlfu(entries, Number.POSITIVE_INFINITY),
    },
    static: {
      isLimit: true,
      foresees: 'mostPopular',
      build: (context) => new Static(context.entries, foresightOf(context)),
    },
    belady: { isLimit: true, foresees: 'nextRequest', build: (context) => new Belady(foresightOf(context)) },
  }),
);

export const ALL_NAMES: readonly string[] = [...POLICIES.keys()];

/** The policies that stand for "every policy", as in a plan that names none. */
export const POLICY_NAMES: readonly string[] = ALL_NAMES.filter((name) => !POLICIES.get(name)?.onRequest);

function refuseName(name: string, option: string): never {
  if (name === 'bound') {
    throw new InputError(`${option}: bound is an equation, not a policy that can run; use it with unstale predict.`);
  }
  const settable = listed(
    ALL_NAMES.filter((known) => POLICIES.get(known)?.takes),
    'and',
  );
  throw new InputError(
    `${option}: ${quote(name)} is not one of ${ALL_NAMES.join(', ')}. ${settable} take settings, as in lfru:window=50k. A module of your own is given by its path, as in ./mine.mjs.`,
  );
}

/** A user's class, or the one that their module exports. */
export function classPolicy(text: string, source: PolicyClass | UserModule, live = false): PolicySpec {
  const module = typeof source === 'function' ? undefined : source;
  return {
    text,
    name: text,
    isLimit: false,
    create: (context) => new Guarded(printable(text), module ? module.exported() : source, context, live),
    own: { module, load: async () => module?.load() },
  };
}

/**
 * Reads `lru`, `lfru:window=50k:partitions=8`, `{ name: 'lfru', window: '50k' }`, `./mine.mjs` or a class. Only `open`
 * loads a module, so without it any text is safe to read.
 */
export function parsePolicy(
  value: GivenPolicyOption,
  option = 'policy',
  open: OpenModule = leaveClosed,
  live = false,
): PolicySpec {
  if (typeof value === 'function') return classPolicy(nameOfClass(value, [...ALL_NAMES, 'bound']), value, live);
  if (typeof value === 'string' && isModulePath(value))
    return classPolicy(value.trim(), open(value.trim(), option), live);
  const given = splitPolicy(value);
  const { name } = given;
  const {
    takes = [],
    build,
    onRequest: _,
    isLimit = false,
    ...traits
  } = POLICIES.get(name) ?? refuseName(name, option);
  const priorities = new OwnPriorities(open, live);
  const settings = parsePolicySettings(given, takes, option, priorities.adopt);
  const own = priorities.count > 0 && { own: { readsKeyNames: true, load: () => priorities.load() } };
  const timed = isTimed(settings.window) && { timed: true };
  return {
    text: spellPolicy(given),
    name,
    isLimit,
    ...traits,
    ...timed,
    ...own,
    create: (context) => build(context, settings),
  };
}

/** A policy that can run in a live cache or router. */
export function parseRealPolicy(value: GivenPolicyOption, option: string, open?: OpenModule): PolicySpec {
  const policy = parsePolicy(value, option, open, true);
  if (!policy.isLimit) return policy;
  throw new InputError(
    `${option}: ${policy.name} needs knowledge that no real cache has; use another, such as s3fifo.`,
  );
}
