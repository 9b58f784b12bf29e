import type { Server } from '../server.ts';
import { policyParser, secondsFrom } from '../server-policy.ts';
import { VarnishModel } from './model.ts';
import { varnishSettings } from './settings.ts';

const POLICIES = ['lru'];

const parsePolicy = policyParser('varnish', POLICIES, { grace: secondsFrom(0) });

export const VARNISH: Server = {
  name: 'varnish',
  keyKind: 'url',
  sized: true,
  // varnishd refuses less.
  leastBytes: 2 ** 20,
  purges: true,
  policies: POLICIES,
  searched: POLICIES,
  parsePolicy,
  scaledSize: (bytes, stride) => Math.ceil(bytes / stride),
  createModel: (options) => new VarnishModel(options),
  settings: (advice) => varnishSettings(advice, parsePolicy(advice.policy, 'policy')),
};
