// What Redis's commands do to their keys.
import { actionTable, CHANGE, DELETE, EXPIRE, FILL, IGNORED, READ, SET } from '../events/actions.ts';

export interface RedisCommand {
  readonly action: number;
  /** The distance between its keys among its arguments, or 0 if only the first is a key. */
  readonly keyStep: number;
  /** What it does to the key in its second argument, if that is one. */
  readonly second: number;
  /** Which argument is a TTL, or 0, and that TTL's option: `ex`, `px`, `exat` or `pxat`. */
  readonly ttlAt: number;
  readonly ttlKind: string;
  /** The argument at which options such as `EX 60` may begin, or 0. */
  readonly optionsAt: number;
  /** The argument that is the whole value, or 0. */
  readonly valueAt: number;
  /** Whether it takes away the key's TTL, unless it gives one. */
  readonly clearsTtl: boolean;
  /** Whether it changes keys that it does not name. */
  readonly flushes: boolean;
}

const ACTIONS = actionTable([
  [
    READ,
    `get mget getex getrange getbit bitcount strlen hget hmget hgetall hkeys hvals hlen hexists hstrlen lrange lindex
    llen smembers sismember smismember scard srandmember sinter sunion sdiff zrange zrevrange zrangebyscore
    zrevrangebyscore zrangebylex zscore zmscore zrank zrevrank zcard zcount xrange xrevrange xlen pfcount json.get`,
  ],
  [SET, 'set setex psetex mset hset hmset json.set'],
  [FILL, 'setnx msetnx'],
  [
    CHANGE,
    `getset append setrange setbit incr incrby incrbyfloat decr decrby hsetnx hdel hincrby hincrbyfloat lpush rpush
    lpushx rpushx lpop rpop lset lrem ltrim linsert lmove rpoplpush sadd srem spop smove sinterstore sunionstore
    sdiffstore zadd zrem zincrby zpopmin zpopmax zremrangebyscore zremrangebyrank zremrangebylex zunionstore zinterstore
    xadd xdel xtrim pfadd pfmerge geoadd restore json.del json.merge json.numincrby json.arrappend`,
  ],
  [DELETE, 'del unlink getdel rename renamenx'],
  [EXPIRE, 'expire pexpire expireat pexpireat persist'],
]);
const KEY_STEPS = actionTable([
  [1, 'mget del unlink sinter sunion sdiff pfcount'],
  [2, 'mset msetnx'],
]);
const TTL_KINDS = new Map(
  Object.entries({ setex: 'ex', psetex: 'px', expire: 'ex', pexpire: 'px', expireat: 'exat', pexpireat: 'pxat' }),
);
const OPTIONS_AT = actionTable([
  [3, 'set'],
  [2, 'getex'],
]);
const VALUE_AT = actionTable([
  [2, 'set setnx getset mset msetnx'],
  [3, 'setex psetex'],
]);

export function redisCommand(word: string): RedisCommand {
  const name = word.toLowerCase();
  return {
    action: ACTIONS.get(name) ?? IGNORED,
    keyStep: KEY_STEPS.get(name) ?? 0,
    second: /^(rename|renamenx|lmove|rpoplpush|smove)$/.test(name) ? CHANGE : IGNORED,
    ttlAt: TTL_KINDS.has(name) ? 2 : 0,
    ttlKind: TTL_KINDS.get(name) ?? '',
    optionsAt: OPTIONS_AT.get(name) ?? 0,
    valueAt: VALUE_AT.get(name) ?? 0,
    clearsTtl: /^(set|mset|getset|persist)$/.test(name),
    flushes: /^(flushall|flushdb|swapdb)$/.test(name),
  };
}
