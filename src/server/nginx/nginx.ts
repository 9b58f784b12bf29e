import { parseCount, parseDuration } from '../../base/quantities.ts';
import { RoughModel } from '../rough.ts';
import type { Server } from '../server.ts';
import { policyParser } from '../server-policy.ts';

const POLICIES = ['lru'];

export const NGINX: Server = {
  name: 'nginx',
  keyKind: 'url',
  sized: true,
  leastBytes: 2 ** 20,
  purges: false,
  policies: POLICIES,
  searched: ['lru', 'lru:min_uses=2'],
  parsePolicy: policyParser('nginx', POLICIES, { min_uses: parseCount, inactive: parseDuration }),
  scaledSize: (bytes, stride) => Math.ceil(bytes / stride),
  createModel: (options) => new RoughModel(options, options.bytes, (size) => Math.ceil((size + 600) / 4096) * 4096),
  settings: ({ bytes }) => `proxy_cache_path /var/cache/nginx/unstale keys_zone=unstale:10m max_size=${bytes};`,
};
