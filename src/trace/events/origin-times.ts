import { withRoom } from '../../base/arrays.ts';
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { GROUP } from '../keys/id-table.ts';

/** The seconds that the origin took for each key. Keys are numbered a group at a time, so times wait for their numbers. */
export class OriginTimesByKey {
  private readonly waiting = new Float64Array(GROUP).fill(-1);
  private sums = new Float64Array(0);
  private counts = new Uint32Array(0);

  note(placeInGroup: number, seconds: number): void {
    this.waiting[placeInGroup] = seconds;
  }

  resolve(keys: ArrayLike<number>, queued: number, keyLimit: number): void {
    const { waiting } = this;
    this.sums = withRoom(this.sums, keyLimit);
    this.counts = withRoom(this.counts, keyLimit);
    for (let place = 0; place < queued; place++) {
      if (waiting[place] < 0) continue;
      this.sums[keys[place]] += waiting[place];
      this.counts[keys[place]]++;
    }
    waiting.fill(-1);
  }

  /** By event key, in memory that threads share. A key that the log never times gets the mean of all times. */
  means(keyLimit: number, rowKeyOf: (key: number) => number, all: { count: number; sum: number }): Float32Array {
    if (all.sum === 0) {
      throw new InputError(
        `Objects take their values from the origin's times, and this trace has none above 0; name their column, as in ${named('columns', 'originTime=request_time')}. Only a web log, which has a status column, is read for them.`,
      );
    }
    const means = new Float32Array(new SharedArrayBuffer(keyLimit * Float32Array.BYTES_PER_ELEMENT));
    for (let key = 0; key < keyLimit; key++) {
      const rowKey = rowKeyOf(key);
      means[key] = this.counts[rowKey] > 0 ? this.sums[rowKey] / this.counts[rowKey] : all.sum / all.count;
    }
    return means;
  }
}
