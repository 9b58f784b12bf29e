import { Lru } from '../policy/lru.ts';
import { NO_SLOT } from '../policy/policy.ts';
import type { ModelOptions } from './server.ts';
import { type Answer, MISS, ServerModel } from './server-model.ts';

/** LRU in which each entry has an overhead. */
export class RoughModel extends ServerModel {
  private readonly room: number;
  private readonly cost: (size: number) => number;

  constructor(options: ModelOptions, room: number, cost: (size: number) => number) {
    super(options, () => new Lru());
    this.room = room;
    this.cost = cost;
  }

  protected advance(): void {}

  protected request(key: number, slot: number, size: number, expiry: number): Answer {
    const { store } = this;
    if (slot !== NO_SLOT && store.now < store.expiries[slot]) {
      store.policy.use(slot);
      return this.hit(slot);
    }
    if (slot !== NO_SLOT) this.drop(slot);
    if (this.cost(size) > this.room) return MISS;
    this.add(key, this.cost(size), expiry);
    while (store.used > this.room) this.evicted(store.policy.victim());
    return MISS;
  }
}
