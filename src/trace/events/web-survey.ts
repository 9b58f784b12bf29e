// A first pass over a web log's rows, for what can be known of a URL only from all of them.
import { withRoom } from '../../base/arrays.ts';
import { BitSet } from '../../base/bit-set.ts';
import {
  AGAINST_SHARING,
  AUTHENTICATED,
  LOGGED_BYPASS,
  LOGGED_HIT,
  NOT_FOUND,
  PUBLIC_HEADERS,
  REASONS,
  STATIC_TYPE,
  VARIES_BY_CLIENT,
} from '../evidence.ts';
import type { Unshareable } from '../trace.ts';
import { ACTION_BITS, ACTION_MASK, isWrite, WHOLE_RESPONSE } from './actions.ts';
import { Automation } from './automation.ts';
import { ChangeDetector, type Variation } from './changes.ts';
import { EVIDENCE_MASK, LOGGED_MISS, LOGGED_OTHER } from './marks.ts';
import type { RowWriter } from './row-writer.ts';
import { ABSENT, type RowShape, type Rows } from './rows.ts';
import { UrlRecords } from './url-records.ts';

/** A cache that misses a URL this often, each time this soon after fetching it, and never hits, does not keep it. */
const TELLING_MISSES = 10;
const SOON_SECONDS = 10;
/** The sizes of such files mostly vary because downloads break. */
const STATIC_FILE =
  /\.(css|m?js|png|jpe?g|gif|webp|avif|svg|ico|woff2?|ttf|otf|mp[34]|webm|pdf|zip|gz|iso|exe|dmg)(\?|$)/i;
const EXAMPLES = 3;

export class WebSurvey {
  readonly changes: ChangeDetector;
  /** Known once the survey has finished. */
  automation: Automation | undefined;
  /** Requests that the logged cache served, and those of which it says anything. */
  hits = 0;
  statuses = 0;
  private row = 0;
  private readonly urls = new UrlRecords();
  /** The keys that have a verdict. */
  private readonly judged = new BitSet();
  /** By key: the reasons that hold for each of its requests, and the requests that passed. */
  private verdicts = new Uint8Array(0);
  private passes = new Float64Array(0);
  /** By key, once the logged cache has missed any. */
  private missedAt = new Float64Array(0);
  private quickMisses = new Uint8Array(0);
  /** By the bits of all the reasons against them. */
  private readonly passesByReasons = new Float64Array(2 ** 8);
  private readonly sharesAll: boolean;
  private readonly shape: RowShape;
  private readonly writer: RowWriter;

  constructor(shape: RowShape, writer: RowWriter, sizesHaveHeaders: boolean, sharesAll: boolean) {
    this.sharesAll = sharesAll;
    this.shape = shape;
    this.writer = writer;
    this.changes = new ChangeDetector(this.urls, sizesHaveHeaders);
  }

  /** Keys now run up to this number. */
  grow(keys: number): void {
    this.urls.grow(keys);
  }

  evidenceOf(key: number): number {
    return this.urls.evidence(key);
  }

  /** Whether no shared cache may answer this request, which is then counted. */
  countsAsPass(key: number, marks: number): boolean {
    const against = (marks & AGAINST_SHARING) | (this.judged.has(key) ? this.verdicts[key] : 0);
    if (against === 0 || this.sharesAll) return false;
    this.passes[key]++;
    this.passesByReasons[against]++;
    return true;
  }

  /** The passes that were counted, by their strongest reason. */
  unshareable(): Unshareable[] {
    const { passes, urls } = this;
    const groups = REASONS.flatMap(({ bit, reason, words }, index) => {
      const isStrongest = (against: number): boolean => REASONS.findIndex((each) => against & each.bit) === index;
      const requests = this.passesByReasons.reduce(
        (sum, count, against) => (isStrongest(against) ? sum + count : sum),
        0,
      );
      if (requests === 0) return [];
      let keys = 0;
      let top: number[] = [];
      for (let key = 0; key < passes.length; key++) {
        if (passes[key] === 0 || !(urls.evidence(key) & bit)) continue;
        keys++;
        if (top.length < EXAMPLES || passes[key] > passes[top[EXAMPLES - 1]])
          top = [...top, key].sort((a, b) => passes[b] - passes[a]).slice(0, EXAMPLES);
      }
      const examples = top.map((key) => ({ key: this.writer.keyName(key), requests: passes[key] }));
      return [{ reason, description: words, requests, keys, examples }];
    });
    return groups.sort((a, b) => b.requests - a.requests);
  }

  /** Ends the survey, once it has seen every row. */
  finish(): void {
    this.automation = new Automation(this.writer.visitors);
    this.verdicts = new Uint8Array(this.urls.keys);
    this.passes = new Float64Array(this.urls.keys);
    this.quickMisses = withRoom(this.quickMisses, this.urls.keys);
    for (const variation of this.changes.conclude()) this.verdicts[variation.key] = this.verdictOn(variation);
    for (let key = 0; key < this.urls.keys; key++) this.conclude(key);
  }

  survey(rows: Rows): void {
    const { words, values, start, end } = rows;
    const { shape, changes, urls } = this;
    urls.expect(rows);
    for (let at = start * shape.stride; at < end * shape.stride; at += shape.stride, this.row++) {
      const key = words[at * 2];
      const tag = words[at * 2 + 1];
      const action = tag & ACTION_MASK;
      if (isWrite(action)) {
        changes.surveyWrite(key);
        continue;
      }
      const client = words[(at + shape.detail) * 2];
      const marks = words[(at + shape.detail) * 2 + 1];
      const size = shape.size === ABSENT || action !== WHOLE_RESPONSE ? 0 : values[at + shape.size];
      urls.setEvidence(key, (urls.evidence(key) & ~NOT_FOUND) | (marks & (EVIDENCE_MASK | NOT_FOUND)));
      if (marks & LOGGED_HIT) this.hits++;
      if (marks & (LOGGED_HIT | LOGGED_MISS | LOGGED_OTHER)) this.statuses++;
      if (marks & LOGGED_MISS && action === WHOLE_RESPONSE) this.noteMiss(key, this.secondsAt(values, at));
      // One user's page says nothing of the page that everybody else gets.
      if (marks & AGAINST_SHARING && !this.sharesAll) continue;
      changes.survey(this.row, key, size, tag >>> ACTION_BITS, client);
    }
  }

  /** Takes every row again, since only the whole log shows which visitors are the busiest. */
  watchVisitors({ words, values, start, end }: Rows): void {
    const { stride, detail } = this.shape;
    const automation = this.automation as Automation;
    for (let at = start * stride; at < end * stride; at += stride) {
      const client = words[(at + detail) * 2];
      if (client === 0 || !automation.mayWatch(client) || isWrite(words[at * 2 + 1] & ACTION_MASK)) continue;
      automation.observe(client, words[at * 2], this.secondsAt(values, at));
    }
  }

  private secondsAt(values: Float64Array, row: number): number {
    return this.shape.time === ABSENT ? Number.NaN : values[row + this.shape.time] / 1e9;
  }

  private noteMiss(key: number, time: number): void {
    if (key >= this.missedAt.length) {
      this.missedAt = withRoom(this.missedAt, this.urls.keys);
      this.quickMisses = withRoom(this.quickMisses, this.missedAt.length);
    }
    const { missedAt, quickMisses } = this;
    const isQuick = quickMisses[key] === 0 || time - missedAt[key] <= SOON_SECONDS;
    if (isQuick && quickMisses[key] <= TELLING_MISSES) quickMisses[key]++;
    missedAt[key] = time;
  }

  private verdictOn({ key, evidence, differsByClient }: Variation): number {
    if (differsByClient) return VARIES_BY_CLIENT;
    if (evidence === 0 || this.urls.evidence(key) & STATIC_TYPE) return 0;
    return STATIC_FILE.test(this.writer.keyName(key)) ? 0 : evidence;
  }

  /** What a server or its cache has said of a URL outweighs what its answers suggest. */
  private conclude(key: number): void {
    const shown = this.urls.evidence(key);
    const { challenges, keys } = this.writer;
    let verdict = this.verdicts[key];
    if (!challenges.isEmpty && challenges.needsCredentials(keys.bytesOf(key))) verdict ||= AUTHENTICATED;
    if (shown & (LOGGED_HIT | PUBLIC_HEADERS)) verdict = 0;
    const isNeverKept = this.hits > 0 && this.quickMisses[key] > TELLING_MISSES;
    if (isNeverKept && !(shown & (LOGGED_HIT | PUBLIC_HEADERS | AGAINST_SHARING))) verdict |= LOGGED_BYPASS;
    this.verdicts[key] = verdict;
    if (verdict === 0) return;
    this.judged.add(key);
    this.urls.setEvidence(key, shown | verdict);
  }
}
