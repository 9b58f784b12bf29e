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
  readonly position: number;
  readonly length: number;
  /** Once a key has been asked for: the page's bytes, and where each key starts. */
  loaded?: { readonly bytes: Buffer; readonly starts: Int32Array };
}

/** The text of each key, by number. A replay needs none of it, so it stays out of memory until it is asked for. */
export class KeyTexts {
  private count = 0;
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
    const next = firstIndex(pages.length, (index) => pages[index].firstKey > key);
    const page = pages[next - 1];
    const { bytes, starts } = (page.loaded ??= this.load(page, pages[next]?.firstKey ?? this.firstKey));
    const start = starts[key - page.firstKey];
    return bytes.subarray(start, start + bytes.readInt32LE(start - LENGTH_BYTES));
  }

  private closePage(): void {
    const { scratch, firstKey, filled } = this;
    if (filled === 0) return;
    if (scratch.length + filled > MOST_BYTES) {
      throw new InputError(
        `The trace's keys take over 4GiB, the limit; narrow it with ${named('keyPrefix')} or ${named('dropQuery')}.`,
      );
    }
    this.pages.push({ firstKey, position: scratch.length, length: filled });
    scratch.write(new Uint8Array(this.filling.buffer, 0, filled));
    this.firstKey = this.count;
    this.filled = 0;
  }

  private load({ firstKey, position, length }: Page, keyLimit: number): NonNullable<Page['loaded']> {
    const bytes = Buffer.allocUnsafeSlow(length);
    this.scratch.read(bytes, position);
    const starts = new Int32Array(keyLimit - firstKey);
    for (let index = 0, at = 0; at < length; at += LENGTH_BYTES + bytes.readInt32LE(at))
      starts[index++] = at + LENGTH_BYTES;
    return { bytes, starts };
  }
}
