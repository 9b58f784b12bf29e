import { NEVER } from '../../base/time.ts';
import type { RouteRule } from '../route-pattern.ts';
import type { Advice, Server } from '../server.ts';
import { policyParser } from '../server-policy.ts';
import { patternColumn, spellBytes } from '../spelling.ts';
import { OWN_BYTES } from './memory.ts';
import { RedisModel } from './model.ts';

const POLICIES = [
  'allkeys-lru',
  'allkeys-lfu',
  'allkeys-random',
  'volatile-lru',
  'volatile-lfu',
  'volatile-random',
  'volatile-ttl',
];

const parsePolicy = policyParser('redis', POLICIES);

function onMiss({ ttl }: RouteRule): string {
  if (!ttl) return 'not cached';
  if (ttl === NEVER) return 'SET key value';
  return `SET key value ${Number.isInteger(ttl) ? `EX ${ttl}` : `PX ${Math.ceil(ttl * 1000)}`}`;
}

function settings({ bytes, policy, routes, purges }: Advice): string {
  const { name } = parsePolicy(policy, 'policy');
  const patterns = patternColumn(routes);
  return [
    '# In redis.conf, or with CONFIG SET:',
    `maxmemory ${spellBytes(bytes)}b`,
    `maxmemory-policy ${name}`,
    name.startsWith('allkeys')
      ? '# Any key may then be evicted, so keep queues, locks and whatever else must last in another Redis.'
      : '# Only keys with a TTL are then evicted, and writes fail once the others fill the memory.',
    ...(routes.length > 0 ? ['', '# In your application, after a miss. The first prefix that matches applies.'] : []),
    ...routes.map((route, index) => `#   ${patterns[index]}  ${onMiss(route)}`),
    ...(purges ? ['# DEL a key whenever its source changes: these TTLs count on it.'] : []),
  ].join('\n');
}

export const REDIS: Server = {
  name: 'redis',
  keyKind: 'key',
  sized: true,
  leastBytes: 2 ** 21,
  purges: true,
  policies: POLICIES,
  searched: ['allkeys-lru', 'allkeys-lfu'],
  parsePolicy,
  scaledSize: (bytes, stride) => Math.min(bytes, Math.ceil(OWN_BYTES + (bytes - OWN_BYTES) / stride)),
  createModel: (options) => new RedisModel(options),
  settings,
};
