// Finds a URL's edits in the sizes of its responses. An edit is a point after which the old sizes never return and the
// new ones persist: compressed copies alternate with plain ones, and a broken download is not seen again.

const REMEMBERED_SIZES = 16;
/** Sizes closer than this ratio are not a plain copy and a compressed one. */
const SIMILAR = 0.8;
/** Where a log counts headers in a response's size, the same body varies by about this much. */
export const HEADER_JITTER_BYTES = 32;
const HEADER_JITTER_SHARE = 0.1;
/** A log is noisy if a size returns in this share of the URLs that have several. */
const NOISY_SHARE = 0.1;
/** A run of plain copies and then one of compressed copies should fool us in under one log in this many. */
const ODDS_AGAINST_CHANCE = 10;

/** The responses of one size. */
interface Span {
  readonly size: number;
  readonly firstRow: number;
  lastRow: number;
  count: number;
  /** Whether an older size came again after this one first did. */
  interleaved: boolean;
  /** The responses of the version before it, and the one of that version's spans that is nearest in size. */
  readonly before: number;
  readonly nearest: { readonly size: number; readonly count: number } | undefined;
}

/** What all the URLs of one log share. */
export class SizeNoise {
  /** URLs with several sizes; those in which one returned; and those that alternate between unlike sizes. */
  varied = 0;
  returning = 0;
  mixed = 0;
  private readonly countsHeaders: boolean;

  constructor(countsHeaders: boolean) {
    this.countsHeaders = countsHeaders;
  }

  same(known: number, size: number): boolean {
    if (known === size || !this.countsHeaders) return known === size;
    return Math.abs(size - known) <= Math.min(HEADER_JITTER_BYTES, known * HEADER_JITTER_SHARE);
  }
}

const ratio = (a: number, b: number): number => Math.min(a, b) / Math.max(a, b);

/** Whether there are at least this many ways to interleave two runs. */
function hasOrders(first: number, second: number, least: number): boolean {
  let orders = 1;
  for (let step = 1; step <= second && orders < least; step++) orders *= (first + step) / step;
  return orders >= least;
}

export class SizeHistory {
  /** The most recently seen first. */
  private spans: Span[];
  private returns = false;
  private mixes = false;
  private readonly noise: SizeNoise;
  private readonly onEdit: (row: number) => void;

  /** It begins once a second size is seen, after `count` responses of the first. */
  constructor(size: number, count: number, noise: SizeNoise, onEdit: (row: number) => void) {
    this.spans = [{ size, firstRow: -1, lastRow: -1, count, interleaved: false, before: 0, nearest: undefined }];
    this.noise = noise;
    this.onEdit = onEdit;
    noise.varied++;
  }

  observe(size: number, row: number): void {
    const { spans, noise } = this;
    let place = 0;
    while (place < spans.length && !noise.same(spans[place].size, size)) place++;
    if (place === spans.length) {
      this.begin(size, row);
      return;
    }
    const span = spans[place];
    if (place > 0 && !this.returns) noise.returning++;
    this.returns ||= place > 0;
    for (; place > 0; place--) {
      const other = (spans[place] = spans[place - 1]);
      other.interleaved ||= other.firstRow > span.firstRow;
      if (this.mixes || other.count < 2 || ratio(other.size, size) >= SIMILAR) continue;
      this.mixes = true;
      noise.mixed++;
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
    for (const { interleaved, count, firstRow } of spans)
      if (!interleaved && count > 1) versionStart = Math.max(versionStart, firstRow);
    let before = 0;
    let best: Span | undefined;
    const fit = (span: Span): number => ratio(span.size, size) + Number(span.count > 1);
    for (const span of spans) {
      if (span.lastRow < versionStart) break;
      before += span.count;
      if (!best || fit(span) > fit(best)) best = span;
    }
    const nearest = best && { size: best.size, count: best.count };
    spans.unshift({ size, firstRow: row, lastRow: row, count: 1, interleaved: false, before, nearest });
    if (spans.length <= REMEMBERED_SIZES) return;
    // A burst of broken downloads must not push out the true size.
    const once = spans.findLastIndex(({ count }) => count === 1);
    this.judge(spans.splice(once > 1 ? once : REMEMBERED_SIZES, 1)[0]);
  }

  private judge({ size, firstRow, count, interleaved, before, nearest }: Span): void {
    if (interleaved || !nearest) return;
    const { varied, returning, mixed } = this.noise;
    const isSimilar = ratio(size, nearest.size) >= SIMILAR;
    const isNoisy = this.returns || returning > varied * NOISY_SHARE;
    const isEdit = isNoisy
      ? count > 1 && nearest.count > 1 && (isSimilar || hasOrders(before, count, mixed * ODDS_AGAINST_CHANCE))
      : count > 1 || nearest.count === 1 || isSimilar || size > nearest.size;
    if (isEdit) this.onEdit(firstRow);
  }
}
