// Kan et al.'s origin sends a push down each path that subscribed, but their figures for its load fit one push for
// each update. This gives a network's load under either count.
import { InputError } from '../../base/errors.ts';
import { parseChoice } from '../../base/quantities.ts';
import { parseScheme } from '../../network/scheme.ts';
import type { NetworkResult } from '../network.ts';
import type { Options } from './declaration.ts';
import type { Lab } from './lab.ts';

const PUSH_COUNTS = ['each-path', 'each-update'] as const;

/** A load and its extra share, once that extra load is swapped for the lone router's. */
function withExtraOf(
  lone: NetworkResult,
  whole: NetworkResult,
  load: 'originPackets' | 'originBytes',
  share: 'extraPacketShare' | 'extraByteShare',
): Partial<NetworkResult> {
  const extra = (lone[load] ?? 0) * lone[share];
  const total = (whole[load] ?? 0) * (1 - whole[share]) + extra;
  return { [load]: total, [share]: total > 0 ? extra / total : 0 };
}

/**
 * Which names are in the origin's table depends on the requests and not on the topology. A lone router has one path,
 * so on the same requests and updates it is sent each push and each cleanup exactly once.
 */
export async function runNetwork(lab: Lab, { countPushes = 'each-path', ...options }: Options): Promise<NetworkResult> {
  const count = parseChoice(String(countPushes), 'countPushes', PUSH_COUNTS);
  const whole = await lab.run('network', options);
  if (count === 'each-path') return whole;
  const { freshness, origins, duration, originLoad, warmup } = whole;
  if (parseScheme(freshness, 'freshness').name !== 'pior-paper' || origins.length > 1 || !duration) {
    throw new InputError('countPushes: each-update needs pior-paper, one origin, and requests that have times.');
  }
  const { origins: _origins, originAt: _originAt, ...traffic } = options;
  const lone = await lab.run('network', { ...traffic, topology: 'path:1', warmup });
  return {
    ...whole,
    ...withExtraOf(lone, whole, 'originPackets', 'extraPacketShare'),
    ...withExtraOf(lone, whole, 'originBytes', 'extraByteShare'),
    originLoad: (originLoad ?? 0) + (lone.pushes - whole.pushes) / duration,
    originSignals: lone.originSignals,
    pushes: lone.pushes,
    signals: lone.signals,
  };
}
