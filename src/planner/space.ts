// What the planner may choose from.

import { InputError } from '../base/errors.ts';
import type { Size } from '../base/quantities.ts';
import { named } from '../base/spelling.ts';
import { listed } from '../base/text.ts';
import { type FreshnessSpec, hasTtl, parseFreshness, type TtlScheme } from '../freshness/spec.ts';
import { POLICY_NAMES, parsePolicy } from '../policy/catalog.ts';
import type { Evidence, Goal } from './goal.ts';
import type { PolicyChoice } from './trial.ts';

/** One scheme, or one whose TTL or count is left to the planner. */
export type Family = FreshnessSpec | TtlScheme | 'renew-top' | 'remove+ttl-miss';

const OPEN_FAMILY = /^(ttl-miss|ttl-request|ttl-periodic|renew-top|remove\+ttl-miss)(\s*:\s*auto)?$/;

export interface Space {
  readonly policies: readonly PolicyChoice[];
  readonly families: readonly Family[];
  /** Ascending. Undefined where the planner chooses. */
  readonly sizes: readonly Size[] | undefined;
  /** Whether the sizes are the user's, and not a ladder of the planner's own. */
  readonly sizesGiven: boolean;
}

export function parseFamily(text: string, name?: string): Family {
  return (OPEN_FAMILY.exec(String(text).toLowerCase())?.[1] as Family) ?? parseFreshness(text, name);
}

export function isTtlFamily(family: Family): boolean {
  return typeof family === 'string' ? family.startsWith('ttl') : hasTtl(family);
}

export function belongsTo(freshness: FreshnessSpec, family: Family): boolean {
  if (typeof family !== 'string') return freshness.text === family.text;
  return family === (freshness.timer ? `${freshness.scheme}+${freshness.timer.scheme}` : freshness.scheme);
}

function realPolicies(): PolicyChoice[] {
  return POLICY_NAMES.map((name) => parsePolicy(name)).filter(({ isLimit }) => !isLimit);
}

/** Without updates every scheme but a timer counts the same hits, so one stands for them all. */
function defaultFamilies({ updates }: Evidence, { maxStale }: Goal): Family[] {
  if (updates === 'declared none') return [parseFreshness('none')];
  if (updates === 'unknown') return [parseFreshness('remove')];
  const unbounded = maxStale > 0 ? ['ttl-request', 'none'] : [];
  const names = ['remove', 'renew', 'reactive', 'renew-top', 'ttl-miss', 'ttl-periodic', ...unbounded];
  return names.map((name) => parseFamily(name));
}

export function searchSpace(given: Partial<Omit<Space, 'sizesGiven'>>, evidence: Evidence, goal: Goal): Space {
  const { policies = realPolicies(), families = defaultFamilies(evidence, goal), sizes } = given;
  if (policies.every(({ isLimit }) => isLimit)) {
    const names = listed(
      policies.map(({ text }) => text),
      'and',
    );
    throw new InputError(
      `${named('policy')}: no real cache can run ${names}; add a policy such as lru, or use simulate.`,
    );
  }
  if (sizes?.some(({ unit }) => unit !== sizes[0].unit)) {
    throw new InputError(`${named('size')} mixes entries and bytes, which a plan cannot compare; give one kind.`);
  }
  const openTtl = families.find((family) => typeof family === 'string' && family !== 'renew-top');
  if (openTtl && evidence.updates === 'unknown' && goal.maxAge === null) {
    throw new InputError(
      `${named('freshness', String(openTtl))}: this workload has no updates to choose a TTL by; give ${named('updates')} or ${named('maxAge')}.`,
    );
  }
  return { policies, families, sizes: sizes?.toSorted((a, b) => a.amount - b.amount), sizesGiven: sizes !== undefined };
}
