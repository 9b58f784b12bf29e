import { withRoom } from '../../base/arrays.ts';
import { BitSet } from '../../base/bit-set.ts';
import { ClientSizes } from './client-sizes.ts';
import { HEADER_JITTER_BYTES, SizeHistory, SizeNoise } from './size-history.ts';
import type { UrlRecords } from './url-records.ts';
import { Variety } from './variety.ts';

/** What is kept of a URL once it has had two answers. */
interface Varied {
  readonly sizes: SizeHistory | undefined;
  readonly variety: Variety;
  /** Most URLs have few requests, so this is made only for one that has had more. */
  byClient?: ClientSizes;
}

const RESPONSES_BEFORE_CLIENTS = 4;

/**
 * Sees in a web log that a URL has changed. A version (an ETag or a Last-Modified date) decides at once. Sizes can be
 * judged only with hindsight, so every row is surveyed before any is asked about.
 */
export class ChangeDetector {
  changes = 0;
  /** Those of the changes that only sizes show. */
  resizes = 0;
  private readonly urls: UrlRecords;
  /** Once a URL has had two answers, its `repeats` are its place here, from 1, made negative. */
  private readonly varied: (Varied | undefined)[] = [];
  /** By key: its ETag and its date, with 0 for unknown. */
  private versions = new Int32Array(0);
  private readonly versioned = new BitSet();
  /** One bit a row, up to the last edit. */
  private edits = new Uint8Array(0);
  private readonly noise: SizeNoise;
  private readonly jitterBytes: number;

  constructor(urls: UrlRecords, sizesHaveHeaders: boolean) {
    this.urls = urls;
    this.noise = new SizeNoise(sizesHaveHeaders);
    this.jitterBytes = sizesHaveHeaders ? HEADER_JITTER_BYTES : 0;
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
    if (count >= 0) {
      if (count === 0) urls.setFirstAnswer(key, answer);
      const first = urls.firstAnswer(key);
      urls.setRepeats(key, count + 1);
      if (first === answer || (answer > 0 && this.noise.same(first, answer))) return;
      const place = this.varied.push({
        sizes: answer > 0 ? new SizeHistory(first, count, this.noise, this.markEdit) : undefined,
        variety: new Variety(first, count, this.jitterBytes),
      });
      urls.setRepeats(key, -place);
    }
    const varied = this.variedOf(key) as Varied;
    varied.sizes?.observe(answer, row);
    varied.variety.observe(answer, client);
    if (size === 0 || client === 0 || varied.variety.responses < RESPONSES_BEFORE_CLIENTS) return;
    varied.byClient ??= new ClientSizes(this.jitterBytes > 0);
    varied.byClient.observe(size, client);
  }

  /** Whether each client has a size of its own. It must be asked before `conclude`. */
  differsByClient(key: number): boolean {
    return this.variedOf(key)?.byClient?.differ === true;
  }

  /** A write is counted itself, so the difference that it makes must not count again. */
  surveyWrite(key: number): void {
    const varied = this.variedOf(key);
    if (varied) varied.sizes?.close();
    else this.urls.setRepeats(key, 0);
  }

  /** Ends the survey of a key, and returns what its answers show against sharing it. */
  conclude(key: number): number {
    const varied = this.variedOf(key);
    if (varied === undefined) return 0;
    this.varied[-this.urls.repeats(key) - 1] = undefined;
    varied.sizes?.close();
    return varied.variety.evidence();
  }

  /** Whether this response shows a change. */
  observe(row: number, key: number, version: number, isDate: boolean): boolean {
    if (version === 0) {
      if (row >= this.edits.length * 8 || !(this.edits[Math.floor(row / 8)] & (1 << (row & 7)))) return false;
      this.resizes++;
      this.changes++;
      return true;
    }
    this.versions = withRoom(this.versions, this.urls.keys * 2);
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

  private variedOf(key: number): Varied | undefined {
    const count = this.urls.repeats(key);
    return count < 0 ? this.varied[-count - 1] : undefined;
  }

  private readonly markEdit = (row: number): void => {
    this.edits = withRoom(this.edits, Math.floor(row / 8) + 1);
    this.edits[Math.floor(row / 8)] |= 1 << (row & 7);
  };
}
