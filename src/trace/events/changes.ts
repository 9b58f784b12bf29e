import { extended, withRoom } from '../../base/arrays.ts';
import { ClientSizes } from './client-sizes.ts';
import type { Rows } from './rows.ts';
import { HEADER_JITTER_BYTES, SizeHistory, SizeNoise } from './size-history.ts';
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
  /**
   * Two values a key. While it has had one answer: that answer, or 0, and how often it came. From then on, the second
   * is its place in `varied`, from 1, made negative.
   */
  private answers = new Float64Array(0);
  private keys = 0;
  private readonly varied: (Varied | undefined)[] = [];
  /** By key: its ETag and its date, with 0 for unknown. */
  private versions = new Int32Array(0);
  /** By key, once any has a version: 1 if it has. */
  private versioned = new Uint8Array(0);
  /** One bit a row, up to the last edit. */
  private edits = new Uint8Array(0);
  private readonly noise: SizeNoise;
  private readonly jitterBytes: number;

  constructor(sizesHaveHeaders: boolean) {
    this.noise = new SizeNoise(sizesHaveHeaders);
    this.jitterBytes = sizesHaveHeaders ? HEADER_JITTER_BYTES : 0;
  }

  /** Keys now run up to this number. */
  grow(keys: number): void {
    this.answers = extended(this.answers, this.keys * 2, keys * 2);
    this.keys = keys;
  }

  /** Speeds up the survey of these rows. */
  expect(rows: Rows): void {
    rows.readAheadIn(this.answers, 2);
  }

  /** A response's size or version is 0 where it says nothing of that. */
  survey(row: number, key: number, size: number, version: number, client: number): void {
    if (version !== 0 && !this.isVersioned(key)) {
      this.versioned = withRoom(this.versioned, this.keys);
      this.versioned[key] = 1;
      this.answers.fill(0, key * 2, key * 2 + 2);
    }
    const answer = this.isVersioned(key) ? -version : size;
    if (answer === 0) return;
    const { answers } = this;
    const count = answers[key * 2 + 1];
    if (count >= 0) {
      const first = count === 0 ? (answers[key * 2] = answer) : answers[key * 2];
      answers[key * 2 + 1] = count + 1;
      if (first === answer || (answer > 0 && this.noise.same(first, answer))) return;
      answers[key * 2 + 1] = -this.varied.push({
        sizes: answer > 0 ? new SizeHistory(first, count, this.noise, this.markEdit) : undefined,
        variety: new Variety(first, count, this.jitterBytes),
      });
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
    else this.answers[key * 2 + 1] = 0;
  }

  /** Ends the survey of a key, and returns what its answers show against sharing it. */
  conclude(key: number): number {
    const varied = this.variedOf(key);
    if (varied === undefined) return 0;
    this.varied[-this.answers[key * 2 + 1] - 1] = undefined;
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
    this.versions = withRoom(this.versions, this.keys * 2);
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

  private isVersioned(key: number): boolean {
    return key < this.versioned.length && this.versioned[key] === 1;
  }

  private variedOf(key: number): Varied | undefined {
    const count = this.answers[key * 2 + 1];
    return count < 0 ? this.varied[-count - 1] : undefined;
  }

  private readonly markEdit = (row: number): void => {
    this.edits = withRoom(this.edits, Math.floor(row / 8) + 1);
    this.edits[Math.floor(row / 8)] |= 1 << (row & 7);
  };
}
