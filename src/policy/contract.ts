// What every policy must survive, whoever drives the store.
import { InputError } from '../base/errors.ts';
import { mix, Random } from '../base/random.ts';
import { Guarded } from './guarded.ts';
import { NO_SLOT, type PolicyClass, type PolicyFactory } from './policy.ts';
import { Store, type StoreOptions } from './store.ts';
import { nameOfClass } from './user-code.ts';

const STEPS = 1500;
/** The last must not be allocated in advance, and the one before makes the slots grow while they are in use. */
const CAPACITIES = [1, 2, 7, 60, 200, 1e12];
const TTLS = [0, 3, 20, Number.POSITIVE_INFINITY];
const COLLIDING = [0, -1, -(2 ** 31), 2 ** 31 - 1, 5];
const KEYINGS: Record<string, (id: number) => number> = {
  counted: (id) => id,
  hashed: mix,
  colliding: (id) => COLLIDING[id % COLLIDING.length],
};

interface Trial extends Pick<StoreOptions, 'capacity' | 'weighted' | 'expiring'> {
  readonly keying: string;
}

/** Makes every kind of call in a seeded order, then empties the store by its victims. Returns what was evicted. */
function exercise(policy: PolicyFactory, { keying, ...shape }: Trial): number[] {
  const slots = new Map<number, number>();
  const ids: number[] = [];
  const evictions: number[] = [];
  const evicted = (slot: number): void => {
    evictions.push(ids[slot]);
    slots.delete(ids[slot]);
  };
  const options = { ...shape, denseKeys: keying === 'counted', policy, random: new Random(1, 'policy') };
  const store = new Store(options, { grow() {}, evicted });
  const random = new Random(1, 'contract');
  const keys = Math.min(3 * shape.capacity + 3, 600);

  for (store.now = 0; store.now < STEPS; store.now++) {
    const id = random.below(1 + random.below(keys));
    const key = KEYINGS[keying](id);
    const weight = shape.weighted ? 1 + random.below(random.below(4) === 0 ? 70 : 4) : 1;
    const expiry = store.now + TTLS[random.below(TTLS.length)];
    const slot = slots.get(id);
    const action = random.below(10);
    if (action === 0 && store.count > 0) store.policy.victim();
    else if (slot === undefined) {
      // A key may be stored with no request, or requested and never stored.
      if (action !== 1) store.policy.miss(key);
      const added = action === 2 ? NO_SLOT : store.add(key, weight, expiry);
      if (added === NO_SLOT) continue;
      slots.set(id, added);
      ids[added] = id;
    } else if (action === 1) {
      slots.delete(id);
      store.remove(slot);
    } else if (action === 2 && shape.weighted) store.reweigh(slot, weight);
    else store.policy.use(slot);
  }
  while (store.count > 0) {
    const slot = store.policy.victim();
    evicted(slot);
    store.remove(slot);
  }
  return evictions;
}

function trials(): Trial[] {
  return CAPACITIES.flatMap((capacity) =>
    Object.keys(KEYINGS).flatMap((keying) =>
      [false, true].flatMap((weighted) => [false, true].map((expiring) => ({ capacity, keying, weighted, expiring }))),
    ),
  );
}

/**
 * Runs a policy through every kind of call that a cache may make, at many sizes, and throws an error at its first
 * fault. The policy must also do the same when it is run again, so that results can be repeated.
 *
 * @example
 * test('keeps the contract', () => checkPolicy(Mine));
 */
export function checkPolicy(Class: PolicyClass): void {
  if (typeof Class !== 'function') throw new InputError('checkPolicy takes a class that extends Policy.');
  const name = nameOfClass(Class, []);
  const policy: PolicyFactory = (context) => new Guarded(name, Class, context, false);
  for (const trial of trials()) {
    try {
      const first = exercise(policy, trial).join();
      if (exercise(policy, trial).join() === first) continue;
      throw new InputError(
        `The policy ${name} chose other victims when it was run again; draw from the random that its constructor is given, and share no state between instances.`,
      );
    } catch (error) {
      const { capacity, weighted, keying, expiring } = trial;
      const cache = `size ${capacity} in ${weighted ? 'bytes' : 'entries'}, ${keying} keys${expiring ? ', TTLs' : ''}`;
      throw new InputError(`${(error as Error).message} [${cache}]`, { cause: (error as Error).cause });
    }
  }
}
