import { Scratch } from '../bytes/scratch.ts';

const GROUP_BITS = 9;
const GROUPS = 2 ** GROUP_BITS;
const RECORDS_PER_BLOCK = 512;

/** A key's place among those of its group. */
export const placeInGroup = (key: number): number => key >> GROUP_BITS;

/**
 * Records of doubles, set aside and handed back for one group of keys at a time, each key's in their order. What is
 * worked out from them then needs memory for one group only, and stays in the processor's cache.
 */
export class KeyGroups {
  /** A block for each group. Only what is written takes memory. */
  readonly values: Float64Array;
  private readonly filled = new Int32Array(GROUPS);
  /** By group: where its full blocks lie in the scratch. */
  private readonly positions: number[][] = Array.from({ length: GROUPS }, () => []);
  private readonly scratch = new Scratch();
  private readonly stride: number;
  private readonly blockLength: number;

  constructor(stride: number) {
    this.stride = stride;
    this.blockLength = stride * RECORDS_PER_BLOCK;
    this.values = new Float64Array(GROUPS * this.blockLength);
  }

  /** Returns where in `values` to write the key's next record. */
  add(key: number): number {
    const group = key & (GROUPS - 1);
    if (this.filled[group] === this.blockLength) this.setAside(group);
    const at = group * this.blockLength + this.filled[group];
    this.filled[group] += this.stride;
    return at;
  }

  /** Each group as its blocks, which each hold until the next. */
  *groups(): Generator<Iterable<Float64Array>> {
    const block = new Float64Array(this.blockLength);
    for (let group = 0; group < GROUPS; group++) if (this.filled[group] > 0) yield this.blocksOf(group, block);
  }

  close(): Promise<void> {
    return this.scratch.close();
  }

  private setAside(group: number): void {
    const blockBytes = this.blockLength * 8;
    this.positions[group].push(this.scratch.length);
    this.scratch.write(new Uint8Array(this.values.buffer, group * blockBytes, blockBytes));
    this.filled[group] = 0;
  }

  private *blocksOf(group: number, block: Float64Array): Generator<Float64Array> {
    for (const position of this.positions[group]) {
      this.scratch.read(new Uint8Array(block.buffer), position);
      yield block;
    }
    const start = group * this.blockLength;
    yield this.values.subarray(start, start + this.filled[group]);
  }
}
