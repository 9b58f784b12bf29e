// A model is the plainest statement of a policy's rule. It gives `request(id)`, `remove(id)` and `held()`, and its
// lists run from oldest to newest.
import fc from 'fast-check';
import { TestCache } from './support.ts';

/** Takes an id out of a list, and returns whether it was there. */
export const drop = (list, id) => list.includes(id) && list.splice(list.indexOf(id), 1).length > 0;

export const capacities = fc.integer({ min: 1, max: 25 });
const event = fc.tuple(fc.oneof(fc.nat(8), fc.nat(50)), fc.constantFrom(true, false, false, false, false, false));
/** Pairs of an id and whether it is removed, if it is held. */
export const events = fc.array(event, { maxLength: 800, size: 'max' });
const sorted = (ids) => [...ids].sort().join();

/** Throws unless the policy and its model hold the same keys after every request and removal. */
export function holdToModel(policy, createModel) {
  const property = fc.property(capacities, fc.boolean(), events, (capacity, denseKeys, all) => {
    const cache = new TestCache(policy, { capacity, denseKeys });
    const model = createModel(capacity);
    return all.every(([id, removal]) => {
      const action = removal && cache.slots.has(id) ? 'remove' : 'request';
      cache[action](id);
      model[action](id);
      return sorted(cache.slots.keys()) === sorted(model.held());
    });
  });
  fc.assert(property);
}
