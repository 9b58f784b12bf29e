// An external merge sort. A log's disorder can lie anywhere in it, so no event is sure of its place until the end.
import { firstIndex } from '../../base/arrays.ts';
import { Scratch } from '../bytes/scratch.ts';
import { ABSENT, type RowShape, Rows } from './rows.ts';
import { BlockSorter, countSteps, noSteps } from './time-order.ts';

export const BLOCK_ROWS = 2 ** 16;
/** A merge holds this many rows of each block whose times it has reached and not yet passed. */
export const WINDOW_ROWS = 2 ** 10;

interface Block {
  readonly position: number;
  readonly rows: number;
  readonly earliest: number;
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
  /** Whether no row of a file has been earlier than the one before it. */
  isInOrder = true;
  private readonly shape: RowShape;
  private readonly scratch = new Scratch();
  private readonly files: { earliest: number; blocks: Block[] }[] = [];
  private blocks: Block[] = [];
  private steps = noSteps();
  private draining: Rows | undefined;
  private blockSorter: BlockSorter | undefined;

  constructor(shape: RowShape) {
    this.shape = shape;
  }

  get hasRows(): boolean {
    return this.blocks.length > 0;
  }

  /** It leaves the rows sorted. */
  add(rows: Rows): void {
    const { earliest, ascending } = this.shape.time === ABSENT ? { earliest: 0, ascending: true } : this.survey(rows);
    this.isInOrder &&= ascending;
    this.blocks.push({ position: this.scratch.length, rows: rows.end, earliest });
    if (!ascending) this.sort(rows);
    this.scratch.append(rows.bytes(rows.end));
  }

  /** Hands over the rows so far, which must be in order, and forgets them. */
  *drain(): Generator<Rows> {
    const window = (this.draining ??= new Rows(this.shape, WINDOW_ROWS));
    for (const { position, rows } of this.blocks.splice(0)) {
      const cursor = { position, unread: rows };
      while (cursor.unread > 0) yield this.refill(cursor, window);
    }
    this.scratch.length = 0;
  }

  /** Equal times keep the file's order, which in a file that runs newest first is from its end. */
  async endFile(): Promise<FileOrder> {
    await this.settle();
    const { blocks } = this;
    const { first, last, forward, back } = this.steps;
    const newestFirst = last < first && back > forward;
    if (newestFirst) this.reverseTies(blocks);
    if (blocks.length > 0) {
      const earliest = blocks.reduce((least, block) => Math.min(least, block.earliest), first);
      this.files.push({ earliest, blocks: newestFirst ? blocks.reverse() : blocks });
      this.files.sort((a, b) => a.earliest - b.earliest);
    }
    this.blocks = [];
    this.steps = noSteps();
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

  /** Waits for the blocks that are being written, but for this many. The rows can be read once there is none. */
  settle(most = 0): Promise<void> {
    return this.scratch.settle(most);
  }

  close(): Promise<void> {
    return this.scratch.close();
  }

  /** Counts the steps forward and back in time, from the block before too. */
  private survey({ values, end }: Rows): { earliest: number; ascending: boolean } {
    const { stride, time } = this.shape;
    const { steps } = this;
    if (Number.isNaN(steps.first)) steps.first = steps.last = values[time];
    const backBefore = steps.back;
    let earliest = values[time];
    // Short calls get optimised whole, where one long loop would be compiled again for what follows it.
    for (let row = 0; row < end; row += WINDOW_ROWS) {
      const limit = Math.min(end, row + WINDOW_ROWS) * stride;
      earliest = Math.min(earliest, countSteps(steps, values, row * stride + time, limit, stride));
    }
    return { earliest, ascending: steps.back === backBefore };
  }

  /** Where the window's rows stop being due before the rival's next. */
  private runEnd({ values, start, end }: Rows, { rank }: Cursor, rival: Cursor | undefined): number {
    const { stride, time } = this.shape;
    if (!rival) return end;
    const late = (index: number): boolean =>
      (values[(start + index) * stride + time] - rival.time || rank - rival.rank) > 0;
    return start + firstIndex(end - start, late);
  }

  private refill(cursor: Pick<Cursor, 'position' | 'unread'>, window: Rows): Rows {
    window.start = 0;
    window.end = Math.min(WINDOW_ROWS, cursor.unread);
    cursor.position += this.scratch.read(window.bytes(window.end), cursor.position);
    cursor.unread -= window.end;
    return window;
  }

  private reverseTies(blocks: readonly Block[]): void {
    const [block, reversed] = [new Rows(this.shape, BLOCK_ROWS), new Rows(this.shape, BLOCK_ROWS)];
    for (const { position, rows } of blocks) {
      this.scratch.read(block.bytes(rows), position);
      for (let row = 0; row < rows; row++) reversed.copyRow(row, block, rows - 1 - row);
      reversed.end = rows;
      this.sort(reversed);
      this.scratch.write(reversed.bytes(rows), position);
    }
  }

  private sort(rows: Rows): void {
    this.blockSorter ??= new BlockSorter(this.shape, BLOCK_ROWS);
    this.blockSorter.sort(rows);
  }
}
