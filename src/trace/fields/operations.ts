import { ABSENT, IntMap } from '../../base/int-map.ts';
import { spanIs } from '../bytes/ascii.ts';
import { decode } from '../bytes/encoding.ts';
import {
  actionTable,
  CHANGE,
  DELETE,
  EXPIRE,
  FILL,
  HIT,
  IGNORED,
  isWrite,
  MISS,
  OTHER_RESPONSE,
  READ,
  SET,
  UNKNOWN,
  WHOLE_RESPONSE,
} from '../events/actions.ts';
import type { ReadOptions } from '../options.ts';
import { hashSpan } from './hashes.ts';

const OPERATIONS = actionTable([
  [READ, 'get gets gat gats getlease leaseget mget hget hgetall read r rd request req lookup fetch select head access'],
  [HIT, 'hit'],
  [MISS, 'miss'],
  [SET, 'set setex psetex mset hset store'],
  [FILL, 'add setnx setlease leaseset fill'],
  [CHANGE, 'update write w wr put post patch insert upsert modify replace cas append prepend incr decr incrby decrby'],
  [DELETE, 'delete del remove unlink purge invalidate'],
  [EXPIRE, 'touch expire'],
  [IGNORED, 'options connect trace ping stats noop version'],
]);
/** READ and WRITE of 6, 10, 12 and 16 bytes in hexadecimal, as block traces give them, and SYNCHRONIZE CACHE. */
const SCSI = actionTable([
  [READ, '08 28 a8 88'],
  [CHANGE, '0a 2a aa 8a'],
  [IGNORED, '35'],
]);
const MEANINGS = { read: READ, write: CHANGE, set: SET, ignore: IGNORED };
const METHODS = actionTable([
  [WHOLE_RESPONSE, 'get'],
  [OTHER_RESPONSE, 'head'],
  [CHANGE, 'put post patch'],
  [DELETE, 'delete purge'],
]);
const OUTCOMES = actionTable([
  [HIT, 'hit true yes y'],
  [MISS, 'miss false no n expired'],
]);
/** RFC 9110, section 15.1, and 304. */
const CACHEABLE = new Uint8Array(1000);
for (const status of [200, 203, 204, 206, 300, 301, 304, 308, 404, 405, 410, 414, 501]) CACHEABLE[status] = 1;

const MOST_REMEMBERED = 2 ** 12;

const OBJECT_METHODS = new Map(Object.entries({ copy: 'put', expire: 'delete' }));

/** In lower case. An object store's `REST.GET.OBJECT` is a GET, and whatever it does to a bucket or a part is not. */
export function plainMethod(word: string): string {
  const lower = word.normalize('NFKC').trim().toLowerCase();
  const [, verb, resource] = /^(?:rest|website|batch|s3)\.(\w+)\.([\w.]+)$/.exec(lower) ?? [];
  if (verb === undefined) return lower;
  const isObject = resource === 'object' || (verb === 'post' && resource === 'upload');
  return isObject ? (OBJECT_METHODS.get(verb) ?? verb) : 'options';
}

export function operationOf(word: string, given: ReadOptions['ops']): number {
  const meaning = given.get(word.toLowerCase());
  if (meaning) return MEANINGS[meaning];
  const lower = plainMethod(word);
  return OPERATIONS.get(lower.replace(/[ _-]/g, '')) ?? SCSI.get(lower.replace(/^0x/, '')) ?? UNKNOWN;
}

/** A server logs whatever a client sends as a method, so one that is unknown is no fault in the log. */
export function methodOf(word: string, given: ReadOptions['ops']): number {
  const lower = word.toLowerCase();
  if (!given.has(lower)) return METHODS.get(plainMethod(word)) ?? IGNORED;
  const action = operationOf(word, given);
  return action === READ ? WHOLE_RESPONSE : action;
}

/** Those of HTTP, WebDAV and Varnish that neither read nor change what a cache holds, and a blank. */
const OTHER_METHODS =
  /^(options|connect|trace|pri|prop(find|patch)|mk(col|calendar)|copy|move|(un)?lock|report|search|query|ban|-|)$/i;

export function isKnownMethod(word: string, given: ReadOptions['ops']): boolean {
  const lower = word.trim().toLowerCase();
  return OTHER_METHODS.test(lower) || METHODS.has(lower) || given.has(lower) || plainMethod(word) !== lower;
}

export function outcomeOf(word: string): number {
  return OUTCOMES.get(word.toLowerCase()) ?? READ;
}

/** What a method did, given the status of its response. A form's handler reports success with a 302 or a 303. */
export function webAction(method: number, status: number): number {
  if (isWrite(method)) return (status >= 200 && status < 300) || status === 302 || status === 303 ? method : IGNORED;
  if (method === IGNORED || CACHEABLE[status] !== 1) return IGNORED;
  return status === 200 || status === 203 ? method : OTHER_RESPONSE;
}

/** The meanings of the few words that a column holds, found by their bytes with no string made. */
export class Vocabulary<Meaning> {
  private readonly words: Buffer[] = [];
  private readonly meanings: Meaning[] = [];
  private readonly meaningOf: (word: string) => Meaning;
  /** By a word's hash, its place in those. */
  private places = new IntMap();

  constructor(meaningOf: (word: string) => Meaning) {
    this.meaningOf = meaningOf;
  }

  read(bytes: Buffer, start: number, end: number): Meaning {
    const { words } = this;
    const hash = hashSpan(bytes, start, end);
    const known = this.places.get(hash);
    if (known !== ABSENT && spanIs(bytes, start, end, words[known])) return this.meanings[known];
    if (known === ABSENT && this.places.size === MOST_REMEMBERED) this.places = new IntMap();
    const place = known === ABSENT ? this.places.size : known;
    this.places.set(hash, place);
    words[place] = Buffer.from(bytes.subarray(start, end));
    return (this.meanings[place] = this.meaningOf(decode(words[place])));
  }
}
