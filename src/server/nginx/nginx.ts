import { countFrom } from '../../base/options.ts';
import type { Server } from '../server.ts';
import { bytesFrom, policyParser, secondsFrom } from '../server-policy.ts';
import { NginxModel } from './model.ts';
import { nginxSettings } from './settings.ts';

const POLICIES = ['lru'];
/** nginx counts a key's uses in ten bits. */
const MOST_USES = 1023;
const LEAST_ZONE_BYTES = 32 * 1024;

const parsePolicy = policyParser('nginx', POLICIES, {
  min_uses: countFrom(1, MOST_USES),
  inactive: secondsFrom(1),
  keys_zone: bytesFrom(LEAST_ZONE_BYTES),
});

export const NGINX: Server = {
  name: 'nginx',
  keyKind: 'url',
  sized: true,
  leastBytes: 2 ** 20,
  purges: false,
  policies: POLICIES,
  searched: ['lru', 'lru:min_uses=2'],
  parsePolicy,
  scaledSize: (bytes, stride) => Math.ceil(bytes / stride),
  createModel: (options) => new NginxModel(options),
  settings: (advice) => nginxSettings(advice, parsePolicy(advice.policy, 'policy')),
};
