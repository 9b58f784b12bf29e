// Finds a URL's edits in the sizes of its responses. An edit is a point after which the old sizes never return and the
// new ones persist: compressed copies alternate with plain ones, and a broken download is not seen again.
import type { SizeEdits } from './size-edits.ts';

const REMEMBERED_SIZES = 16;
/** Sizes closer than this ratio are not a plain copy and a compressed one. */
const SIMILAR = 0.8;
/** Where a log counts headers in a response's size, the same body varies by about this much. */
export const HEADER_JITTER_BYTES = 32;
const HEADER_JITTER_SHARE = 0.1;

/** The responses of one size. */
interface Span {
  readonly size: number;
  readonly firstRow: number;
  lastRow: number;
  count: number;
  /** Whether an older size came again after this one first did. */
  interleaved: boolean;
  /** The responses of the version before it, and of that version's span that is nearest in size. 0 if there is none. */
  readonly before: number;
  readonly nearestCount: number;
  readonly nearestSize: number;
}

export function isSameSize(known: number, size: number, countsHeaders: boolean): boolean {
  if (known === size || !countsHeaders) return known === size;
  return Math.abs(size - known) <= Math.min(HEADER_JITTER_BYTES, known * HEADER_JITTER_SHARE);
}

const ratio = (a: number, b: number): number => (a < b ? a / b : b / a);

export class SizeHistory {
  /** The most recently seen first. */
  private spans: Span[];
  private returns = false;
  private mixes = false;
  private readonly countsHeaders: boolean;
  private readonly edits: SizeEdits;

  /** It begins once a second size is seen, after `count` responses of the first. */
  constructor(size: number, count: number, countsHeaders: boolean, edits: SizeEdits) {
    this.spans = [
      { size, firstRow: -1, lastRow: -1, count, interleaved: false, before: 0, nearestCount: 0, nearestSize: 0 },
    ];
    this.countsHeaders = countsHeaders;
    this.edits = edits;
    edits.varied++;
  }

  observe(size: number, row: number): void {
    const { spans, edits } = this;
    let place = 0;
    while (place < spans.length && !isSameSize(spans[place].size, size, this.countsHeaders)) place++;
    if (place === spans.length) {
      this.begin(size, row);
      return;
    }
    const span = spans[place];
    if (place > 0 && !this.returns) edits.returning++;
    this.returns ||= place > 0;
    for (; place > 0; place--) {
      const other = (spans[place] = spans[place - 1]);
      other.interleaved ||= other.firstRow > span.firstRow;
      if (this.mixes || other.count < 2 || ratio(other.size, size) >= SIMILAR) continue;
      this.mixes = true;
      edits.mixed++;
    }
    spans[0] = span;
    span.lastRow = row;
    span.count++;
  }

  /** Reports the edits that are still in doubt, and forgets all sizes. */
  close(): void {
    for (const span of this.spans) this.judge(span);
    this.spans = [];
  }

  private begin(size: number, row: number): void {
    const { spans } = this;
    let versionStart = -1;
    for (let place = 0; place < spans.length; place++) {
      const { interleaved, count, firstRow } = spans[place];
      if (!interleaved && count > 1 && firstRow > versionStart) versionStart = firstRow;
    }
    let before = 0;
    let nearestCount = 0;
    let nearestSize = 0;
    let bestFit = -1;
    for (let place = 0; place < spans.length && spans[place].lastRow >= versionStart; place++) {
      const span = spans[place];
      const fit = ratio(span.size, size) + (span.count > 1 ? 1 : 0);
      before += span.count;
      if (fit <= bestFit) continue;
      bestFit = fit;
      nearestCount = span.count;
      nearestSize = span.size;
    }
    const forgotten = this.placeToForget();
    if (forgotten < spans.length) this.judge(spans[forgotten]);
    for (let place = forgotten; place > 0; place--) spans[place] = spans[place - 1];
    spans[0] = { size, firstRow: row, lastRow: row, count: 1, interleaved: false, before, nearestCount, nearestSize };
  }

  /** Past the last while there is room. A burst of broken downloads must not push out the true size. */
  private placeToForget(): number {
    const { spans } = this;
    if (spans.length < REMEMBERED_SIZES) return spans.length;
    for (let place = spans.length - 1; place > 0; place--) if (spans[place].count === 1) return place;
    return spans.length - 1;
  }

  private judge({ size, firstRow, count, interleaved, before, nearestCount, nearestSize }: Span): void {
    if (interleaved || nearestCount === 0) return;
    const isSimilar = ratio(size, nearestSize) >= SIMILAR;
    if (count > 1 && nearestCount > 1) {
      if (isSimilar) this.edits.add(firstRow);
      else this.edits.addUnlessChance(firstRow, before, count);
    }
    const mayBeBroken = count === 1 && nearestCount > 1 && !isSimilar && size < nearestSize;
    if (!this.returns && !mayBeBroken) this.edits.addIfQuiet(firstRow);
  }
}
