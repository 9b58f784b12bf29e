// Who makes a web log's requests. Only the busiest are named, so memory does not grow with their number.
import { ABSENT, IntMap } from '../../base/int-map.ts';
import { decode } from '../bytes/encoding.ts';
import { isBlankSpan } from '../fields/amounts.ts';
import { hashSpan } from '../fields/hashes.ts';
import type { Automated } from '../trace.ts';

const SLOTS = 2 ** 12;
const REMEMBERED_AGENTS = 2 ** 16;
/** A visitor is named once it leads its slot by this many requests. */
const NAMED_FROM = 16;
const LONGEST_AGENT = 400;
const LONGEST_NAME = 60;
const MONITOR =
  /uptime|monitor|pingdom|statuscake|site24x7|health-?check|kube-probe|googlehc|nagios|check_http|zabbix|blackbox|synthetics/i;
const CRAWLER = /(?<!cu)bot\b|crawl|spider|slurp|scrapy|externalhit|externalagent/i;

export interface Visitor {
  readonly id: number;
  readonly name: string;
  /** What its user agent says that it is. */
  readonly kind: Automated['kind'] | undefined;
}

function robotOf(agent: string): Visitor | undefined {
  const sign = [MONITOR, CRAWLER].find((pattern) => pattern.test(agent));
  if (!sign) return undefined;
  const word = agent.split(/[\s;(),+]+|%20/).find((part) => sign.test(part)) ?? agent;
  const name = word
    .replace(/^https?:\/\//, '')
    .split('/')[0]
    .slice(0, LONGEST_NAME);
  const bytes = Buffer.from(name);
  return { id: hashSpan(bytes, 0, bytes.length), name, kind: sign === MONITOR ? 'monitor' : 'crawler' };
}

/** A visitor is a robot, by the name in its user agent, or else an address. Each slot holds a majority vote. */
export class Visitors {
  private readonly ids = new Int32Array(SLOTS);
  private readonly leads = new Float64Array(SLOTS);
  private readonly requests = new Float64Array(SLOTS);
  private readonly named = new Array<Visitor | undefined>(SLOTS).fill(undefined);
  /** By a user agent's hash: its place in `robots`, where the first stands for every agent that is no robot. */
  private agents = new IntMap();
  private robots: (Visitor | undefined)[] = [undefined];

  /** Returns a line's visitor's id, or 0 if the line does not say. Only a request that was served counts. */
  identify(bytes: Buffer, start: number, end: number, agentStart: number, agentEnd: number, served: boolean): number {
    const robot = this.robotIn(bytes, agentStart, agentEnd);
    if (!robot && isBlankSpan(bytes, start, end)) return 0;
    const id = robot ? robot.id : hashSpan(bytes, start, end);
    return served ? this.count(id, robot, bytes, start, end) : id;
  }

  /** Counts a request of a robot, or else of the address in this span, and returns the id. */
  count(id: number, robot: Visitor | undefined, bytes: Buffer, start: number, end: number): number {
    const slot = id & (SLOTS - 1);
    this.requests[slot]++;
    if (this.ids[slot] !== id) {
      if (--this.leads[slot] > 0) return id;
      this.ids[slot] = id;
      this.leads[slot] = 0;
      this.named[slot] = undefined;
    }
    if (++this.leads[slot] === NAMED_FROM) {
      this.named[slot] ??= robot ?? {
        id,
        name: decode(bytes.subarray(start, end)).slice(0, LONGEST_NAME),
        kind: undefined,
      };
    }
    return id;
  }

  /** The share of the requests that these visitors made, or a little more. */
  shareOf(ids: readonly number[]): number {
    const slots = new Set(ids.map((id) => id & (SLOTS - 1)));
    const theirs = [...slots].reduce((sum, slot) => sum + this.requests[slot], 0);
    return theirs && theirs / this.requests.reduce((sum, count) => sum + count);
  }

  busiest(count: number): Visitor[] {
    const leadOf = ({ id }: Visitor): number => this.leads[id & (SLOTS - 1)];
    const named = this.named.filter((visitor) => visitor !== undefined);
    return named.sort((a, b) => leadOf(b) - leadOf(a)).slice(0, count);
  }

  private robotIn(bytes: Buffer, start: number, end: number): Visitor | undefined {
    return start < end ? this.robotKnownAs(hashSpan(bytes, start, end), bytes, start, end) : undefined;
  }

  /** `robotIn`, for a caller that has a hash of the user agent. */
  robotKnownAs(hash: number, bytes: Buffer, start: number, end: number): Visitor | undefined {
    const place = this.agents.get(hash);
    if (place === ABSENT) return this.meetAgent(hash, bytes, start, end);
    return this.robots[place];
  }

  private meetAgent(hash: number, bytes: Buffer, start: number, end: number): Visitor | undefined {
    if (this.agents.size === REMEMBERED_AGENTS) [this.agents, this.robots] = [new IntMap(), [undefined]];
    const robot = robotOf(bytes.toString('latin1', start, Math.min(end, start + LONGEST_AGENT)));
    this.agents.set(hash, robot ? this.robots.push(robot) - 1 : 0);
    return robot;
  }
}
