import { onTestFinished } from 'vitest';
import { createCache } from '../../../src/index.ts';

export function deferred() {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

export const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** A database of versioned rows, whose next read can be held after it has taken its value. */
export class Origin {
  loads = [];
  versions = new Map();
  holds = [];

  row = (key) => ({ key, version: this.versions.get(key) ?? 0 });

  load = async (key) => {
    this.loads.push(key);
    const row = this.row(key);
    await this.holds.shift()?.promise;
    return row;
  };

  revalidate = async (key, copy) => {
    const current = copy.version === this.row(key).version;
    await this.holds.shift()?.promise;
    return current;
  };

  save = (key) => {
    this.versions.set(key, this.row(key).version + 1);
    return this.row(key);
  };

  /** Returns the function that lets the held read finish. */
  holdNext() {
    const hold = deferred();
    this.holds.push(hold);
    return hold.resolve;
  }
}

/** A cache that is closed when the test ends. */
export async function openCache(options) {
  const cache = await createCache(options);
  onTestFinished(() => cache.close());
  return cache;
}
