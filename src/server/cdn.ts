import { RoughModel } from './rough.ts';
import type { Server } from './server.ts';
import { policyParser } from './server-policy.ts';

const POLICIES = ['lru'];

export const CDN: Server = {
  name: 'cdn',
  keyKind: 'url',
  sized: false,
  leastBytes: 1,
  purges: true,
  policies: POLICIES,
  searched: ['lru'],
  parsePolicy: policyParser('cdn', POLICIES),
  scaledSize: (bytes, stride) => Math.ceil(bytes / stride),
  createModel: (options) => new RoughModel(options, Number.POSITIVE_INFINITY, () => 1),
  settings: ({ routes }) => routes.map(({ pattern, ttl }) => `${pattern} s-maxage=${ttl}`).join('\n'),
};
