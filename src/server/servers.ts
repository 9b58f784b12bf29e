import { InputError } from '../base/errors.ts';
import { Random } from '../base/random.ts';
import { named } from '../base/spelling.ts';
import { createFreshness } from '../freshness/create.ts';
import { type FreshnessSpec, hasTtl, parseFreshness, timerOf } from '../freshness/spec.ts';
import { type EventCache, type Preview, Replay, type ReplayOutcome, replayAll } from '../replay/replay.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import type { Hints } from '../workload/workload.ts';
import { CDN } from './cdn.ts';
import { NGINX } from './nginx/nginx.ts';
import { REDIS } from './redis/redis.ts';
import type { Server, ServerName } from './server.ts';
import { VARNISH } from './varnish/varnish.ts';

export const SERVERS: Readonly<Record<ServerName, Server>> = { nginx: NGINX, varnish: VARNISH, redis: REDIS, cdn: CDN };

/** Whether the server can run this scheme. All time a copy from its fetch, by the clock, and some can be purged. */
export function runsFreshness(server: Server, spec: FreshnessSpec): boolean {
  const timer = timerOf(spec);
  if (timer && (timer.scheme !== 'ttl-miss' || (timer.ttl !== 'given' && timer.ttl.unit !== 'seconds'))) return false;
  return hasTtl(spec) || spec.scheme === 'none' || (spec.scheme === 'remove' && server.purges);
}

export function checkFreshness(server: Server, spec: FreshnessSpec, option = named('freshness')): void {
  if (runsFreshness(server, spec)) return;
  const schemes = server.purges ? 'none, ttl-miss:T, remove or remove+ttl-miss:T' : 'none or ttl-miss:T';
  throw new InputError(`${option}: ${server.name} cannot run ${spec.text}; use ${schemes}, where T is a duration.`);
}

function modelsOf(setup: ReplaySetup, keyStride = 1): EventCache[] | undefined {
  if (!setup.server) return undefined;
  const { seed, size, instances } = setup;
  const server = SERVERS[setup.server.name];
  const policy = server.parsePolicy(setup.policy, named('policy'));
  const scheme = parseFreshness(setup.freshness);
  checkFreshness(server, scheme);
  const shared = { bytes: size.amount, policy, keyStride, meanKeyBytes: setup.server.meanKeyBytes };
  return Array.from({ length: instances }, (_, instance) =>
    server.createModel({
      ...shared,
      freshness: createFreshness(scheme, { seed }),
      random: new Random(seed, `policy ${instance}`),
    }),
  );
}

/** A replay through the cache that the setup names: a server's model, or else ours. */
export function startReplay(setup: ReplaySetup, hints: () => Hints, preview?: Preview): Replay {
  return new Replay(setup, hints, preview, modelsOf(setup));
}

/** The whole of such a replay, on events that hold one key in `keyStride`. */
export function replaySetup(setup: ReplaySetup, hints: Hints, events: Preview, keyStride = 1): ReplayOutcome {
  return replayAll(setup, hints, events, modelsOf(setup, keyStride));
}
