// The URLs that have had two answers. Judging one takes a kilobyte or two, and on a site that compresses for some
// clients most URLs are such. So their responses are set aside, and judged a few URLs at a time.
import { ClientSizes } from './client-sizes.ts';
import { KeyGroups, placeInGroup } from './key-groups.ts';
import type { SizeEdits } from './size-edits.ts';
import { HEADER_JITTER_BYTES, SizeHistory } from './size-history.ts';
import { Variety } from './variety.ts';

const RESPONSES_BEFORE_CLIENTS = 4;

// A record's fields. A URL's first record has how often its first answer came, made negative, in place of a row.
const [KEY, ROW, ANSWER, SIZE, CLIENT, FIELDS] = [0, 1, 2, 3, 4, 5];
/** In place of an answer. */
const WRITE = 0;

export interface VariedUrl {
  readonly key: number;
  readonly sizes: SizeHistory | undefined;
  readonly variety: Variety;
  /** Most URLs have few requests, so this is made only for one that has had more. */
  byClient: ClientSizes | undefined;
}

/** An answer is a size, or a version's hash made negative. */
export class VariedUrls {
  private readonly records = new KeyGroups(FIELDS);
  private readonly edits: SizeEdits;
  private readonly sizesHaveHeaders: boolean;

  constructor(edits: SizeEdits, sizesHaveHeaders: boolean) {
    this.edits = edits;
    this.sizesHaveHeaders = sizesHaveHeaders;
  }

  /** Starts a URL afresh, from the answer that it has so far given this often. */
  begin(key: number, answer: number, count: number): void {
    this.add(key, -count, answer, 0, 0);
  }

  add(key: number, row: number, answer: number, size: number, client: number): void {
    const at = this.records.add(key);
    const { values } = this.records;
    values[at + KEY] = key;
    values[at + ROW] = row;
    values[at + ANSWER] = answer;
    values[at + SIZE] = size;
    values[at + CLIENT] = client;
  }

  addWrite(key: number): void {
    this.add(key, 0, WRITE, 0, 0);
  }

  /** Each URL, once it has been shown all its responses. */
  *surveyed(keys: number): Generator<VariedUrl> {
    for (const blocks of this.records.groups()) {
      const urls = new Array<VariedUrl | undefined>(placeInGroup(keys) + 1).fill(undefined);
      for (const block of blocks) this.survey(block, urls);
      yield* urls.filter((url) => url !== undefined);
    }
  }

  close(): Promise<void> {
    return this.records.close();
  }

  private survey(block: Float64Array, urls: (VariedUrl | undefined)[]): void {
    for (let at = 0; at < block.length; at += FIELDS) {
      const key = block[at + KEY] | 0;
      const row = block[at + ROW];
      const answer = block[at + ANSWER];
      if (row < 0) {
        urls[placeInGroup(key)] = this.start(key, answer, -row);
        continue;
      }
      const url = urls[placeInGroup(key)] as VariedUrl;
      if (answer === WRITE) {
        url.sizes?.close();
        continue;
      }
      const size = block[at + SIZE];
      const client = block[at + CLIENT] | 0;
      url.sizes?.observe(answer, row);
      url.variety.observe(answer, client);
      if (size === 0 || client === 0 || url.variety.responses < RESPONSES_BEFORE_CLIENTS) continue;
      url.byClient ??= new ClientSizes(this.sizesHaveHeaders);
      url.byClient.observe(size, client);
    }
  }

  private start(key: number, answer: number, count: number): VariedUrl {
    const { edits, sizesHaveHeaders } = this;
    return {
      key,
      sizes: answer > 0 ? new SizeHistory(answer, count, sizesHaveHeaders, edits) : undefined,
      variety: new Variety(answer, count, sizesHaveHeaders ? HEADER_JITTER_BYTES : 0),
      byClient: undefined,
    };
  }
}
