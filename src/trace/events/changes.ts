/** Where a log counts headers in a response's size, the same body varies by about this much. */
const HEADER_JITTER_BYTES = 32;
const HEADER_JITTER_SHARE = 0.1;

/** Sees in a web log that a URL has changed, from its whole size or its ETag. */
export class ChangeDetector {
  changes = 0;
  /** Changes back to the size before the last, which compression or a broken download can also cause. */
  returns = 0;
  /** By key, with 0 for unknown. */
  private readonly sizes: Float64Array;
  private readonly formerSizes: Float64Array;
  private readonly etags: Int32Array;
  private readonly sizesHaveHeaders: boolean;

  constructor(keys: number, sizesHaveHeaders: boolean) {
    this.sizes = new Float64Array(keys).fill(0);
    this.formerSizes = new Float64Array(keys);
    this.etags = new Int32Array(keys);
    this.sizesHaveHeaders = sizesHaveHeaders;
  }

  /** Whether this response shows a change. Its size or its ETag is 0 where it says nothing of that. */
  observe(key: number, size: number, etag: number): boolean {
    const known = this.sizes[key];
    const jitter = this.sizesHaveHeaders ? Math.min(HEADER_JITTER_BYTES, known * HEADER_JITTER_SHARE) : 0;
    const resized = size !== 0 && known !== 0 && Math.abs(size - known) > jitter;
    const changed = resized || (etag !== 0 && this.etags[key] !== 0 && etag !== this.etags[key]);
    if (resized) {
      if (Math.abs(size - this.formerSizes[key]) <= jitter) this.returns++;
      this.formerSizes[key] = known;
    }
    if (changed) {
      this.changes++;
      this.forget(key);
    }
    if (size !== 0) this.sizes[key] = size;
    if (etag !== 0) this.etags[key] = etag;
    return changed;
  }

  /** An update has been counted, so the difference that it makes must not count again. */
  forget(key: number): void {
    this.sizes[key] = 0;
    this.etags[key] = 0;
  }
}
