import { extended } from '../../base/arrays.ts';
import { BitSet } from '../../base/bit-set.ts';
import { ACTION_MASK, EXPIRE, OTHER_RESPONSE } from './actions.ts';
import { ABSENT, NO_TTL, type RowShape, type Rows } from './rows.ts';

/** A miss or a 304 has no size, and a read no TTL. This finds the first that each key is given, for the rows before. */
export class Gaps {
  /** By key, for the columns that the trace has. */
  sizes: Float64Array | undefined;
  ttls: Float64Array | undefined;
  private readonly sized = new BitSet();
  private keys = 0;
  private readonly shape: RowShape;

  constructor(shape: RowShape) {
    this.shape = shape;
    if (shape.size !== ABSENT) this.sizes = new Float64Array(0);
    if (shape.ttl !== ABSENT) this.ttls = new Float64Array(0);
  }

  /** Keys now run up to this number. */
  grow(keys: number): void {
    this.sizes &&= extended(this.sizes, this.keys, keys);
    this.ttls &&= extended(this.ttls, this.keys, keys, NO_TTL);
    this.keys = keys;
  }

  /** Takes every row in time order. */
  survey({ words, values, start, end }: Rows): void {
    const { sizes, sized, ttls, shape } = this;
    for (let at = start * shape.stride; at < end * shape.stride; at += shape.stride) {
      const key = words[at * 2];
      const action = words[at * 2 + 1] & ACTION_MASK;
      if (sizes !== undefined && !sized.has(key) && action !== OTHER_RESPONSE) {
        sizes[key] = values[at + shape.size];
        if (sizes[key] > 0) sized.add(key);
      }
      if (ttls === undefined) continue;
      const lacksTtl = ttls[key] === NO_TTL || (ttls[key] === Number.POSITIVE_INFINITY && action === EXPIRE);
      if (lacksTtl && values[at + shape.ttl] !== NO_TTL) ttls[key] = values[at + shape.ttl];
    }
  }
}
