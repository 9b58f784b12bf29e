import { InputError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import { Fifo } from './fifo.ts';
import { Lru } from './lru.ts';
import type { Foresight, PolicyContext, PolicyFactory } from './policy.ts';
import { RandomEviction } from './random.ts';
import { Static } from './static.ts';

export interface PolicySpec {
  /** The name with any settings, in a spelling that `parsePolicy` reads back. */
  readonly text: string;
  readonly name: string;
  /** A limit needs knowledge that no real cache has, and is never recommended or run live. */
  readonly isLimit: boolean;
  /** The part of `Foresight` that it calls. */
  readonly foresees?: keyof Foresight;
  /** Whether it already refuses a key that is requested less often than its victim, which is CLCE's test. */
  readonly admitsByCount?: boolean;
  readonly create: PolicyFactory;
}

type Listing = Omit<PolicySpec, 'text' | 'name'>;

function foresightOf({ foresight }: PolicyContext): Foresight {
  if (!foresight) throw new InputError('This policy needs to know the future, so it runs only in a replay.');
  return foresight;
}

const POLICIES = new Map<string, Listing>([
  ['lru', { isLimit: false, create: () => new Lru() }],
  ['fifo', { isLimit: false, create: () => new Fifo() }],
  ['random', { isLimit: false, create: (context) => new RandomEviction(context) }],
  [
    'static',
    { isLimit: true, foresees: 'mostPopular', create: (context) => new Static(context.entries, foresightOf(context)) },
  ],
]);

export const POLICY_NAMES: readonly string[] = [...POLICIES.keys()];

export function parsePolicy(value: string, option: string): PolicySpec {
  const name = String(value).trim().toLowerCase();
  const listing = POLICIES.get(name);
  if (!listing) throw new InputError(`${option}: ${quote(value)} is not one of ${POLICY_NAMES.join(', ')}.`);
  return { text: name, name, ...listing };
}
