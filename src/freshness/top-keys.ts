import { withRoom } from '../base/arrays.ts';
import { mix } from '../base/random.ts';

const LEADER = 1;
/** One request, in a score whose lowest bit is `LEADER`. */
const REQUEST = 2;
const CANDIDATES_PER_LEADER = 8;
const LEAST_CANDIDATES = 16_384;
const REQUESTS_PER_CANDIDATE = 16;

/**
 * Learns the N most requested keys, the leaders, from past requests alone, in memory proportional to N.
 *
 * Keys are counted in an open-addressed table. When it fills, or after a fixed number of requests, every count is
 * halved and the keys that reach zero are forgotten, which bounds memory and follows a shift in popularity.
 * A key takes the place of a leader that it outcounts. Keeping the leaders sorted would cost a logarithm a request,
 * so a hand that visits one leader for each challenge looks for the weakest instead.
 */
export class TopKeys {
  private size = 0;
  private candidateLimit = 0;
  /** Pairs of key and score. A score of 0 marks an empty pair. */
  private cells = new Int32Array(256);
  /** The table before the last rebuild. Clearing it costs less than fresh pages do. */
  private spare = new Int32Array(0);
  private candidates = 0;
  private requestsSinceHalving = 0;
  /** Where in `cells` each leader's score is. */
  private leaders = new Int32Array(16);
  private leaderCount = 0;
  private hand = 0;
  private weakest = 0;

  constructor(size: number) {
    this.resize(size);
  }

  /** Changes N. The counts so far are kept. */
  resize(size: number): void {
    this.size = size;
    this.candidateLimit = Math.max(LEAST_CANDIDATES, size * CANDIDATES_PER_LEADER);
    if (size >= this.leaderCount) return;
    const cells = this.cells;
    const strongestFirst = this.leaders.subarray(0, this.leaderCount).sort((a, b) => cells[b] - cells[a]);
    for (const at of strongestFirst.subarray(size)) cells[at] -= LEADER;
    this.rebuild(cells.length, false);
  }

  has(key: number): boolean {
    return (this.cells[this.scoreIndex(key)] & LEADER) !== 0;
  }

  observe(key: number): void {
    const cells = this.cells;
    const at = this.scoreIndex(key);
    const before = cells[at];
    cells[at] = before + REQUEST;
    if (before === 0) {
      cells[at - 1] = key;
      this.candidates++;
    }
    if (this.leaderCount < this.size) {
      if ((before & LEADER) === 0) this.seat(this.leaderCount++, at);
    } else if (before !== 0 && (before & LEADER) === 0 && this.size > 0) this.challenge(at);

    const due = ++this.requestsSinceHalving >= this.candidateLimit * REQUESTS_PER_CANDIDATE;
    if (due || this.candidates >= this.candidateLimit) this.halve();
    else if (this.candidates * 4 > cells.length) this.rebuild(cells.length * 2, false);
  }

  private scoreIndex(key: number): number {
    const cells = this.cells;
    const mask = cells.length - 2;
    let at = mix(key) & mask;
    while (cells[at + 1] !== 0 && cells[at] !== key) at = (at + 2) & mask;
    return at + 1;
  }

  private seat(position: number, at: number): void {
    this.leaders = withRoom(this.leaders, position + 1);
    this.leaders[position] = at;
    this.cells[at] |= LEADER;
  }

  private challenge(at: number): void {
    const { cells, leaders } = this;
    if (++this.hand >= this.leaderCount) this.hand = 0;
    if (cells[leaders[this.hand]] < cells[leaders[this.weakest]]) this.weakest = this.hand;
    // The leader's flag makes its score the higher one in a tie.
    if (cells[at] < cells[leaders[this.weakest]]) return;
    cells[leaders[this.weakest]] -= LEADER;
    this.seat(this.weakest, at);
  }

  private halve(): void {
    this.requestsSinceHalving = 0;
    do this.rebuild(this.cells.length, true);
    while (this.candidates > this.candidateLimit * 0.75);
  }

  private rebuild(length: number, halving: boolean): void {
    const old = this.cells;
    this.cells = this.spare.length === length ? this.spare.fill(0) : new Int32Array(length);
    this.spare = old;
    this.candidates = this.hand = this.weakest = 0;
    for (let from = 0; from < old.length; from += 2) {
      const full = old[from + 1];
      const score = halving ? ((full >> 1) & ~LEADER) | (full & LEADER) : full;
      if (score === 0) continue;
      const at = this.scoreIndex(old[from]);
      this.cells[at - 1] = old[from];
      this.cells[at] = score;
      this.candidates++;
    }
    // Leaders keep their order. Taking it from the table would make the choice depend on how keys are numbered.
    this.leaderCount = Math.min(this.leaderCount, this.size);
    for (let position = 0; position < this.leaderCount; position++) {
      this.leaders[position] = this.scoreIndex(old[this.leaders[position] - 1]);
    }
  }
}
