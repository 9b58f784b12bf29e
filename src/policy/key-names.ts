import { type Entries, NO_SLOT, type PolicyFactory } from './policy.ts';

/** A replay knows keys by number. This gives a user's priority function their text, as the live cache does. */
export function withKeyNames(create: PolicyFactory, keyName: (key: number) => string): PolicyFactory {
  return (context) => {
    let offered = 0;
    const userKeyOf = (slot: number): string => keyName(slot === NO_SLOT ? offered : context.entries.keys[slot]);
    const entries: Entries = Object.create(context.entries, { userKeyOf: { value: userKeyOf } });
    const policy = create({ ...context, entries });
    const admit = policy.admit.bind(policy);
    policy.admit = (key, weight) => {
      offered = key;
      return admit(key, weight);
    };
    return policy;
  };
}
