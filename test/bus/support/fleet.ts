import { expect } from 'vitest';
import { redisBus } from '../../../src/redis.ts';
import { Origin, openCache } from '../../cache/support/origin.ts';
import { PATIENTLY, untilHit } from './remote.ts';

export const eventually = (read) => expect.poll(read, { ...PATIENTLY, timeout: 60_000 });
export const untilCached = (cache) => untilHit({ call: async (command, key) => cache[command](key) }, 'a');

/** Instances of one cache, each with a bus of its own. */
export class Fleet {
  origin = new Origin();
  caches = [];

  constructor(name, options) {
    this.options = { name, load: this.origin.load, lease: '1s', busTimeout: '1s', ...options };
  }

  async join(busOptions) {
    const cache = await openCache({ ...this.options, bus: redisBus(busOptions) });
    this.caches.push(cache);
    return cache;
  }

  /** Tries until a write resolves, and returns the instances that then give an older value. */
  async staleAfterWrite(writer) {
    await eventually(() => writer.write('a', () => this.origin.save('a'))).toBeDefined();
    const rows = await Promise.all(this.caches.map((cache) => cache.get('a')));
    return this.caches.filter((_, index) => rows[index].version < this.origin.row('a').version);
  }

  /** Each instance writes in turn, while all hold a copy. */
  async expectCoherent() {
    for (const writer of this.caches) {
      for (const cache of this.caches) await untilCached(cache);
      expect(await this.staleAfterWrite(writer)).toHaveLength(0);
    }
  }
}
