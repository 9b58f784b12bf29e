// Whether a URL has too many answers at once, or too many new ones, to be one object.
import { ALWAYS_CHANGING, VARIES_BY_CLIENT } from '../evidence.ts';

const REMEMBERED_ANSWERS = 16;
/** A token or a date in a page moves its compressed size by less than this share. */
const JITTER_SHARE = 0.001;
/** Plain, gzip and Brotli explain three sizes at once, unless all three are this close. */
export const ENCODINGS = 3;
const CLOSE_SHARE = 0.05;
const TELLING_RESPONSES = 8;
const TELLING_RETURNS = 3;
const CROWDED_SHARE = 0.03;
const CHANGING_SHARE = 0.25;
const NEW_SHARE = 0.7;

/** An answer is a size, or a version's hash made negative. */
export class Variety {
  /** The most recent first, and whether each has been seen twice. */
  private readonly answers: number[];
  private readonly repeated: boolean[];
  responses: number;
  private changes = 0;
  private newAnswers = 1;
  /** Answers that came back after more others than compression explains. */
  private crowdedReturns = 0;
  private client: number | undefined;
  private manyClients = false;
  private readonly jitterBytes: number;

  constructor(answer: number, count: number, jitterBytes: number) {
    this.answers = [answer];
    this.repeated = [count > 1];
    this.responses = count;
    this.jitterBytes = jitterBytes;
  }

  observe(answer: number, client: number): void {
    const { answers, repeated } = this;
    this.responses++;
    this.manyClients ||= (this.client ??= client) !== client;
    const jitter = answer < 0 ? 0 : Math.max(answer * JITTER_SHARE, this.jitterBytes);
    let place = 0;
    let rivals = 0;
    let closeRivals = 0;
    for (; place < answers.length && Math.abs(answers[place] - answer) > jitter; place++) {
      if (!repeated[place]) continue;
      rivals++;
      if (answer < 0 || Math.abs(answers[place] - answer) < answer * CLOSE_SHARE) closeRivals++;
    }
    const isKnown = place < answers.length;
    if (place > 0) this.changes++;
    if (!isKnown) this.newAnswers++;
    else if (rivals >= ENCODINGS || closeRivals >= ENCODINGS - 1) this.crowdedReturns++;
    const kept = isKnown ? answers[place] : answer;
    for (place = Math.min(place, REMEMBERED_ANSWERS - 1); place > 0; place--) {
      answers[place] = answers[place - 1];
      repeated[place] = repeated[place - 1];
    }
    answers[0] = kept;
    repeated[0] = isKnown;
  }

  evidence(): number {
    const { responses, crowdedReturns } = this;
    if (responses < TELLING_RESPONSES || this.changes < responses * CHANGING_SHARE) return 0;
    if (crowdedReturns >= Math.max(TELLING_RETURNS, responses * CROWDED_SHARE))
      return this.manyClients ? VARIES_BY_CLIENT : ALWAYS_CHANGING;
    return this.newAnswers >= responses * NEW_SHARE ? ALWAYS_CHANGING : 0;
  }
}
