// An external merge sort. A log's disorder can lie anywhere in it, so no event is sure of its place until the end.
import { firstIndex } from '../../base/arrays.ts';
import { Scratch } from '../bytes/scratch.ts';
import { ABSENT, type RowShape, Rows } from './rows.ts';

export const BLOCK_ROWS = 2 ** 16;
/** A merge holds this many rows of each block whose times it has reached and not yet passed. */
export const WINDOW_ROWS = 2 ** 10;

interface Block {
  readonly position: number;
  readonly rows: number;
  readonly earliest: number;
  readonly ascending: boolean;
}

interface Cursor {
  /** Which block goes first among equal times. */
  readonly rank: number;
  /** The time of its next row. */
  time: number;
  position: number;
  unread: number;
  window: Rows | undefined;
}

interface FileOrder {
  readonly newestFirst: boolean;
  /** Rows whose time goes against that direction from the row before. */
  readonly disordered: number;
}

export class RowSorter {
  private readonly shape: RowShape;
  private readonly scratch = new Scratch();
  private readonly files: { earliest: number; blocks: Block[] }[] = [];
  private blocks: Block[] = [];
  private steps = { first: 0, last: 0, forward: 0, back: 0 };

  constructor(shape: RowShape) {
    this.shape = shape;
  }

  add(rows: Rows): void {
    if (rows.end === 0) return;
    const order = this.shape.time === ABSENT ? { earliest: 0, ascending: true } : this.survey(rows);
    this.blocks.push({ position: this.scratch.length, rows: rows.end, ...order });
    this.scratch.write(rows.bytes(rows.end));
  }

  /** Equal times keep the file's order, which in a file that runs newest first is from its end. */
  endFile(): FileOrder {
    const { blocks } = this;
    const { first, last, forward, back } = this.steps;
    const newestFirst = last < first && back > forward;
    const unsorted = blocks.filter(({ ascending }) => newestFirst || !ascending);
    if (unsorted.length > 0) this.sortEach(unsorted, newestFirst);
    if (blocks.length > 0) {
      const earliest = blocks.reduce((least, block) => Math.min(least, block.earliest), first);
      this.files.push({ earliest, blocks: newestFirst ? blocks.reverse() : blocks });
      this.files.sort((a, b) => a.earliest - b.earliest);
    }
    this.blocks = [];
    this.steps = { first: 0, last: 0, forward: 0, back: 0 };
    return { newestFirst, disordered: newestFirst ? forward : back };
  }

  /** All rows in time order, in runs of at most `WINDOW_ROWS` that each hold until the next. */
  *sorted(): Generator<Rows> {
    const { stride, time } = this.shape;
    const order = (a: Cursor, b: Cursor): number => b.time - a.time || b.rank - a.rank;
    // The cursor that is due next is kept last.
    const cursors = this.files
      .flatMap(({ blocks }) => blocks)
      .map(
        ({ earliest, position, rows }, rank): Cursor => ({
          rank,
          time: earliest,
          position,
          unread: rows,
          window: undefined,
        }),
      )
      .sort(order);
    const spare: Rows[] = [];
    for (let cursor = cursors.pop(); cursor; cursor = cursors.pop()) {
      const window = (cursor.window ??= this.refill(cursor, spare.pop() ?? new Rows(this.shape, WINDOW_ROWS)));
      const filled = window.end;
      const runEnd = time === ABSENT ? filled : this.runEnd(window, cursor, cursors.at(-1));
      window.end = runEnd;
      yield window;
      window.start = runEnd;
      window.end = filled;
      if (runEnd === filled && cursor.unread === 0) {
        spare.push(window);
        continue;
      }
      if (runEnd === filled) this.refill(cursor, window);
      if (time !== ABSENT) cursor.time = window.values[window.start * stride + time];
      const moved = cursor;
      const place = firstIndex(cursors.length, (index) => order(cursors[index], moved) > 0);
      cursors.splice(place, 0, cursor);
    }
  }

  close(): void {
    this.scratch.close();
  }

  /** Counts the steps forward and back in time, from the block before too. */
  private survey({ values, end }: Rows): Pick<Block, 'earliest' | 'ascending'> {
    const { stride, time } = this.shape;
    const { steps } = this;
    if (this.blocks.length === 0) steps.first = steps.last = values[time];
    let forward = Number(values[time] > steps.last);
    let back = Number(values[time] < steps.last);
    let earliestAt = time;
    for (let at = time + stride; at < end * stride; at += stride) {
      if (values[at] > values[at - stride]) forward++;
      else if (values[at] < values[at - stride]) {
        back++;
        if (values[at] < values[earliestAt]) earliestAt = at;
      }
    }
    steps.last = values[(end - 1) * stride + time];
    steps.forward += forward;
    steps.back += back;
    return { earliest: values[earliestAt], ascending: back === 0 };
  }

  /** Where the window's rows stop being due before the rival's next. */
  private runEnd({ values, start, end }: Rows, { rank }: Cursor, rival: Cursor | undefined): number {
    const { stride, time } = this.shape;
    if (!rival) return end;
    const late = (index: number): boolean =>
      (values[(start + index) * stride + time] - rival.time || rank - rival.rank) > 0;
    return start + firstIndex(end - start, late);
  }

  private refill(cursor: Cursor, window: Rows): Rows {
    window.start = 0;
    window.end = Math.min(WINDOW_ROWS, cursor.unread);
    cursor.position += this.scratch.read(window.bytes(window.end), cursor.position);
    cursor.unread -= window.end;
    return window;
  }

  private sortEach(blocks: readonly Block[], fromEnd: boolean): void {
    const { stride, time } = this.shape;
    const source = new Rows(this.shape, BLOCK_ROWS);
    const target = new Rows(this.shape, BLOCK_ROWS);
    const times = new Float64Array(BLOCK_ROWS);
    for (const { position, rows } of blocks) {
      this.scratch.read(source.bytes(rows), position);
      const startOf = (row: number): number => (fromEnd ? rows - 1 - row : row) * stride;
      for (let row = 0; row < rows; row++) times[row] = source.values[startOf(row) + time];
      const order = stableOrder(times, rows);
      for (let row = 0, to = 0; row < rows; row++) {
        const from = startOf(order[row]) * 2;
        for (let word = 0; word < stride * 2; word++) target.words[to++] = source.words[from + word];
      }
      this.scratch.write(target.bytes(rows), position);
    }
  }
}

/** The first `length` indices by their times: a merge sort that leaves alone whatever is in order already. */
function stableOrder(times: Float64Array, length: number): Int32Array {
  const order = new Int32Array(length);
  const left = new Int32Array(length);
  for (let index = 0; index < length; index++) order[index] = index;
  for (let width = 1; width < length; width *= 2) {
    for (let middle = width; middle < length; middle += width * 2) {
      const end = Math.min(middle + width, length);
      let to = middle;
      for (; to > middle - width && times[order[to - 1]] > times[order[middle]]; to--) left[to - 1] = order[to - 1];
      for (let from = to, right = middle; from < middle; to++) {
        order[to] = right < end && times[order[right]] < times[left[from]] ? order[right++] : left[from++];
      }
    }
  }
  return order;
}
