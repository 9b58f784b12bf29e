import { RoughModel } from '../rough.ts';
import type { Server } from '../server.ts';
import { policyParser } from '../server-policy.ts';

const POLICIES = [
  'allkeys-lru',
  'allkeys-lfu',
  'allkeys-random',
  'volatile-lru',
  'volatile-lfu',
  'volatile-random',
  'volatile-ttl',
];

export const REDIS: Server = {
  name: 'redis',
  keyKind: 'key',
  sized: true,
  leastBytes: 2 ** 21,
  purges: true,
  policies: POLICIES,
  searched: ['allkeys-lru', 'allkeys-lfu'],
  parsePolicy: policyParser('redis', POLICIES),
  scaledSize: (bytes, stride) => Math.ceil(1e6 + (bytes - 1e6) / stride),
  createModel: (options) => new RoughModel(options, options.bytes - 1e6, (size) => size * 1.1 + 100),
  settings: ({ bytes, policy }) => `maxmemory ${bytes}\nmaxmemory-policy ${policy}`,
};
