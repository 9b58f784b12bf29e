// Fencing. A primary that has been replaced goes on answering for a while, so its word is not enough. A witness is a
// sentinel or a node of a Cluster, and a primary counts only while a majority of the witnesses name it. Any two
// majorities share a witness, and no majority goes back to an older term, so the terms never overlap.
import { inTime, Silence } from '../../cache/coherence/deadline.ts';
import { realClock } from '../../cache/storage/clock.ts';
import { type Address, addressText, type Connection, type Dial, type Pool, type Seed } from './connection.ts';
import { Electorate, type Primary, type Testimony } from './electorate.ts';

/** After this many milliseconds, a silent witness's connection is replaced. */
const PATIENCE = 5000;
/** A witness that keeps failing is left alone for this many milliseconds, or every write would try to connect to it. */
const REST = 250;

export interface Examiner {
  readonly mostVoters: number;
  examine(connection: Connection): Promise<Testimony>;
}

export interface Verdict extends Primary {
  /** A majority named this primary at this time or later. */
  readonly at: number;
}

interface Question {
  readonly at: number;
  readonly answer: Promise<Testimony>;
  /** How many questions in a row have failed, ending with this one. */
  failures: number;
}

export class Witnesses {
  /** The latest question to each witness, which all the caches on a bus share. */
  private readonly questions = new Map<string, Question>();
  private readonly electorate: Electorate;
  private readonly seeds: readonly Seed[];
  private readonly dial: Dial;
  private readonly pool: Pool;
  private readonly examiner: Examiner;

  constructor(seeds: readonly Seed[], dial: Dial, pool: Pool, examiner: Examiner) {
    this.seeds = seeds;
    this.dial = dial;
    this.pool = pool;
    this.examiner = examiner;
    this.electorate = new Electorate(seeds.length, examiner.mostVoters);
  }

  /** The primary of a key, by answers to questions that were asked no earlier than `since`. */
  verdict(key: string, since: number): Promise<Verdict> {
    const { electorate } = this;
    return new Promise((resolve, reject) => {
      const asked = new Set<string>();
      const tallies = new Map<string, { readonly backers: Map<string, Testimony>; at: number }>();
      const failures: unknown[] = [];
      let waiting = 0;
      let decided = false;
      const count = (testimony: Testimony, at: number): void => {
        for (const peer of testimony.peers) askPeer(peer);
        const primary = testimony.primaryOf(key);
        if (!primary || testimony.id === undefined) return;
        electorate.see(primary);
        const tally = tallies.get(primary.term) ?? { backers: new Map(), at };
        tallies.set(primary.term, tally);
        tally.backers.set(testimony.id, testimony);
        tally.at = Math.min(tally.at, at);
        decided ||= electorate.elects(primary, [...tally.backers.values()]);
        if (decided) resolve({ ...primary, at: tally.at });
      };
      const ask = (id: string, seed: Seed, seedIndex?: number): void => {
        if (asked.has(id)) return;
        asked.add(id);
        waiting++;
        const { at, answer } = this.question(id, seed, since);
        answer
          .then((testimony) => {
            if (seedIndex !== undefined) electorate.identify(seedIndex, testimony);
            count(testimony, at);
          })
          .catch((error) => failures.push(error))
          .then(() => --waiting === 0 && reject(noMajority(failures, tallies.size > 0)));
      };
      const askPeer = (peer: Address): void => ask(addressText(peer), () => this.dial(peer));
      for (const [index, seed] of this.seeds.entries()) ask(`seed ${index}`, seed, index);
      for (const peer of electorate.peers) askPeer(peer);
    });
  }

  private question(id: string, seed: Seed, since: number): Question {
    const latest = this.questions.get(id);
    const at = realClock.now();
    if (latest && (latest.at >= since || (latest.failures > 1 && at < latest.at + REST))) return latest;
    const question = { at, answer: this.hear(id, seed), failures: 0 };
    const before = latest?.failures ?? 0;
    question.answer.catch(() => (question.failures = before + 1));
    this.questions.set(id, question);
    return question;
  }

  private async hear(id: string, seed: Seed): Promise<Testimony> {
    const connection = this.pool.get(`witness ${id}`, seed);
    return inTime(this.examiner.examine(connection), realClock, PATIENCE).catch((error) => {
      if (error instanceof Silence) connection.close();
      throw error;
    });
  }
}

/** A refusal says more than an unreachable address does, and Redis starts each of its errors with a code. */
function noMajority(failures: readonly unknown[], anyVoted: boolean): unknown {
  const refusal = failures.find(
    (error) => /^[A-Z]{3,} /.test(Object(error).message) || Object(error).name === 'InputError',
  );
  const cause = refusal ?? failures[0];
  if (refusal || (cause && !anyVoted)) return cause;
  return new Error('no majority of the sentinels or Cluster nodes agrees on the primary', { cause });
}
