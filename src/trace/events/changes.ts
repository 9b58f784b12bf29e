import { BitSet } from '../../base/bit-set.ts';
import type { Rows } from './rows.ts';
import { SizeEdits } from './size-edits.ts';
import { isSameSize } from './size-history.ts';
import type { UrlRecords } from './url-records.ts';
import { VariedUrls } from './varied-urls.ts';

/** In place of the repeats of a URL's first answer, once it has had another. */
const VARIED = -1;

/** What the answers of a URL that had several show against sharing it. */
export interface Variation {
  readonly key: number;
  /** The bits of `evidence.ts`. */
  readonly evidence: number;
  /** Whether each client has a size of its own. */
  readonly differsByClient: boolean;
}

/**
 * Sees in a web log that a URL has changed. A version (an ETag or a Last-Modified date) decides at once. Sizes can be
 * judged only with hindsight, so every row is surveyed before any is asked about.
 */
export class ChangeDetector {
  changes = 0;
  /** Those of the changes that only sizes show. */
  resizes = 0;
  private readonly urls: UrlRecords;
  private varied: VariedUrls | undefined;
  /** By key: its ETag and its date, with 0 for unknown. */
  private versions = new Int32Array(0);
  private readonly versioned = new BitSet();
  private readonly edits = new SizeEdits();
  private readonly sizesHaveHeaders: boolean;

  constructor(urls: UrlRecords, sizesHaveHeaders: boolean) {
    this.urls = urls;
    this.sizesHaveHeaders = sizesHaveHeaders;
  }

  /** A response's size or version is 0 where it says nothing of that. */
  survey(row: number, key: number, size: number, version: number, client: number): void {
    const { urls, versioned } = this;
    if (version !== 0 && !versioned.has(key)) {
      versioned.add(key);
      urls.setRepeats(key, 0);
    }
    const answer = versioned.has(key) ? -version : size;
    if (answer === 0) return;
    const count = urls.repeats(key);
    if (count !== VARIED) {
      if (count === 0) urls.setFirstAnswer(key, answer);
      const first = urls.firstAnswer(key);
      urls.setRepeats(key, count + 1);
      if (first === answer || (answer > 0 && isSameSize(first, answer, this.sizesHaveHeaders))) return;
      this.varied ??= new VariedUrls(this.edits, this.sizesHaveHeaders);
      this.varied.begin(key, first, count);
      urls.setRepeats(key, VARIED);
    }
    this.varied?.add(key, row, answer, size, client);
  }

  /** A write is counted itself, so the difference that it makes must not count again. */
  surveyWrite(key: number): void {
    if (this.urls.repeats(key) === VARIED) this.varied?.addWrite(key);
    else this.urls.setRepeats(key, 0);
  }

  /** Ends the survey. */
  *conclude(): Generator<Variation> {
    for (const { key, sizes, variety, byClient } of this.varied?.surveyed(this.urls.keys) ?? []) {
      // A version has since made its sizes needless.
      if (this.urls.repeats(key) !== VARIED) continue;
      sizes?.close();
      yield { key, evidence: variety.evidence(), differsByClient: byClient?.differ === true };
    }
    this.edits.settle();
  }

  /** Frees what the survey has set aside. */
  async close(): Promise<void> {
    const { varied } = this;
    this.varied = undefined;
    await varied?.close();
  }

  /** Speeds up `observe` for these rows. */
  expect(rows: Rows): void {
    if (this.versions.length > 0) rows.readAheadIn(this.versions, 2);
  }

  /** Whether this response shows a change. */
  observe(row: number, key: number, version: number, isDate: boolean): boolean {
    if (version === 0) {
      if (!this.edits.has(row)) return false;
      this.resizes++;
      this.changes++;
      return true;
    }
    if (this.versions.length === 0) this.versions = new Int32Array(this.urls.keys * 2);
    const at = key * 2 + Number(isDate);
    const changed = this.versions[at] !== 0 && this.versions[at] !== version;
    if (changed) {
      this.changes++;
      this.forget(key);
    }
    this.versions[at] = version;
    return changed;
  }

  forget(key: number): void {
    this.versions.fill(0, key * 2, key * 2 + 2);
  }
}
