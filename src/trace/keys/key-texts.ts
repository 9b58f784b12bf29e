import { firstIndex } from '../../base/arrays.ts';
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { Scratch } from '../bytes/scratch.ts';

const PAGE_BYTES = 2 ** 18;
const MOST_BYTES = 2 ** 32;
const LENGTH_BYTES = 4;

/** Keys end to end, each after its length. */
interface Page {
  readonly firstKey: number;
  readonly keys: number;
  readonly position: number;
  readonly length: number;
  /** Once one of its keys has been asked for. */
  loaded?: LoadedPage;
}

interface LoadedPage {
  readonly bytes: Buffer;
  readonly starts: Int32Array;
}

/** The text of each key, by number. A replay needs none of it, so it stays out of memory until it is asked for. */
export class KeyTexts {
  private count = 0;
  private bytes = 0;
  private staysInMemory = false;
  private readonly scratch = new Scratch();
  private readonly pages: Page[] = [];
  private filling = new DataView(new ArrayBuffer(PAGE_BYTES));
  private filled = 0;
  private firstKey = 0;

  /** It copies whole words, so `source` must have three bytes after the key. */
  add(source: DataView, start: number, end: number): void {
    const needed = LENGTH_BYTES + end - start + 3;
    if (this.filled + needed > this.filling.byteLength) this.closePage();
    if (needed > this.filling.byteLength) this.filling = new DataView(new ArrayBuffer(needed));
    const { filling } = this;
    filling.setInt32(this.filled, end - start, true);
    const to = this.filled + LENGTH_BYTES;
    for (let at = 0; at < end - start; at += 4) filling.setInt32(to + at, source.getInt32(start + at, true), true);
    this.filled = to + end - start;
    this.count++;
  }

  get(key: number): Buffer {
    if (key >= this.firstKey) this.closePage();
    const { pages } = this;
    const page = pages[firstIndex(pages.length, (index) => pages[index].firstKey > key) - 1];
    const { bytes, starts } = (page.loaded ??= this.load(page));
    const start = starts[key - page.firstKey];
    return bytes.subarray(start, start + bytes.readInt32LE(start - LENGTH_BYTES));
  }

  private closePage(): void {
    const { scratch, firstKey, filled } = this;
    if (filled === 0) return;
    if ((this.bytes += filled) > MOST_BYTES) {
      throw new InputError(
        `The trace's keys take over 4GiB, the limit; narrow it with ${named('keyPrefix')} or ${named('dropQuery')}.`,
      );
    }
    const page: Page = { firstKey, keys: this.count - firstKey, position: scratch.length, length: filled };
    const content = Buffer.from(this.filling.buffer, 0, filled);
    try {
      if (!this.staysInMemory) scratch.write(content);
    } catch {
      // The temporary file only saves memory, so its failure need not end the run.
      this.staysInMemory = true;
    }
    if (this.staysInMemory) page.loaded = indexed(Buffer.from(content), page.keys);
    this.pages.push(page);
    this.firstKey = this.count;
    this.filled = 0;
  }

  private load({ keys, position, length }: Page): LoadedPage {
    const bytes = Buffer.allocUnsafeSlow(length);
    this.scratch.read(bytes, position);
    return indexed(bytes, keys);
  }
}

function indexed(bytes: Buffer, keys: number): LoadedPage {
  const starts = new Int32Array(keys);
  for (let index = 0, at = 0; index < keys; at += LENGTH_BYTES + bytes.readInt32LE(at))
    starts[index++] = at + LENGTH_BYTES;
  return { bytes, starts };
}
