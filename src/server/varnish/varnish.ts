import { parseDuration } from '../../base/quantities.ts';
import { RoughModel } from '../rough.ts';
import type { Server } from '../server.ts';
import { policyParser } from '../server-policy.ts';

const POLICIES = ['lru'];

export const VARNISH: Server = {
  name: 'varnish',
  keyKind: 'url',
  sized: true,
  leastBytes: 2 ** 20,
  purges: true,
  policies: POLICIES,
  searched: ['lru'],
  parsePolicy: policyParser('varnish', POLICIES, { grace: parseDuration }),
  scaledSize: (bytes, stride) => Math.ceil(bytes / stride),
  createModel: (options) => new RoughModel(options, options.bytes, (size) => size + 600),
  settings: ({ bytes }) => `# varnishd -s malloc,${bytes}`,
};
