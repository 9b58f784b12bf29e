import { withRoom } from '../../base/arrays.ts';
import { ABSENT, IntMap } from '../../base/int-map.ts';

/** A map from a key to an integer from 0 up. `get` gives `ABSENT` for a key that it lacks. */
export type KeyMap = Pick<IntMap, 'get' | 'set' | 'delete'>;

/** An array indexed by key: a replay already spends four bytes on every key, and this saves it all hashing. */
class DenseMap implements KeyMap {
  /** Each value plus 1, so that new memory reads as absent. */
  private values = new Int32Array(0);

  get(key: number): number {
    return key < this.values.length ? this.values[key] - 1 : ABSENT;
  }

  set(key: number, value: number): void {
    if (key >= this.values.length) this.values = withRoom(this.values, key + 1);
    this.values[key] = value + 1;
  }

  delete(key: number): void {
    if (key < this.values.length) this.values[key] = 0;
  }
}

export function createKeyMap(denseKeys: boolean): KeyMap {
  return denseKeys ? new DenseMap() : new IntMap();
}
