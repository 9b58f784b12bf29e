// Tells the kinds of client apart, and loads the package that each needs.
import { createRequire } from 'node:module';
import { InputError } from '../../base/errors.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import type { Deployment } from './connection.ts';
import * as ioredis from './ioredis.ts';
import * as nodeRedis from './node-redis.ts';
import { type SentinelClient, sentinelOfClient } from './sentinel-client.ts';

export const URL_ADVICE = 'give a Redis address, such as redis://localhost:6379 or rediss://user:password@host/0.';

/** Loads what a deployment needs, and returns the function that finds it, which may use the network. */
export type Source = () => Promise<() => Deployment | Promise<Deployment>>;

class MissingPackage extends InputError {}

// The imports are spelt out for bundlers, which leave one that is missing alone only if its failure is caught.
async function importPackage(name: 'redis' | 'ioredis'): Promise<Record<string, unknown>> {
  try {
    return name === 'redis' ? await import('redis') : await import('ioredis');
  } catch (cause) {
    try {
      // These packages are CommonJS, so a copy inside an ES module bundle cannot load Node's own modules.
      return createRequire(import.meta.url)(name);
    } catch {
      if (/cannot find|not (be )?resolve/i.test(reasonOf(cause))) {
        throw new MissingPackage(`redisBus needs the ${name} package: run "npm install ${name}".`, { cause });
      }
      const advice = `if it is bundled, mark it as external and install it beside the bundle`;
      throw new InputError(`redisBus could not load the ${name} package (${reasonOf(cause)}); ${advice}.`, { cause });
    }
  }
}

async function loadNodeRedis(): Promise<nodeRedis.CreateClient> {
  const redis = await importPackage('redis');
  if ('RESP_TYPES' in redis) return redis.createClient as nodeRedis.CreateClient;
  throw new MissingPackage('redisBus needs version 5 or 6 of redis: run "npm install redis@6".');
}

const loadIoRedis = async (): Promise<ioredis.IoRedisClass> =>
  (await importPackage('ioredis')).default as ioredis.IoRedisClass;

const found = (deployment: Deployment) => (): Deployment => deployment;

export function sourceOfUrl(url: string): Source {
  const byIoRedis = async (missing: unknown): Promise<Deployment> => {
    const Redis = missing instanceof MissingPackage && (await loadIoRedis().catch(() => undefined));
    if (!Redis) throw missing;
    return ioredis.deploymentOf(new Redis(url, { lazyConnect: true }));
  };
  const byNodeRedis = (create: nodeRedis.CreateClient): Deployment => {
    try {
      return nodeRedis.singleOf(create({ url }));
    } catch (cause) {
      throw new InputError(`url: ${reasonOf(cause)}; ${URL_ADVICE}`, { cause });
    }
  };
  return () => loadNodeRedis().then(byNodeRedis, byIoRedis).then(found);
}

export function sourceOfSentinel(settings: nodeRedis.SentinelSettings): Source {
  return async () => found(nodeRedis.sentinelOf(settings, await loadNodeRedis()));
}

/** Undefined for anything that is no client of a known kind. */
export function sourceOfClient(client: unknown): Source | undefined {
  const has = (...members: string[]): boolean => members.every((member) => member in Object(client));
  if (has('duplicate', 'withTypeMapping', 'socketEpoch')) {
    return async () => found(nodeRedis.singleOf(client as nodeRedis.NodeRedis));
  }
  if (has('withTypeMapping', 'getSlotRandomNode', '_options')) {
    const { _options: settings } = client as { _options: nodeRedis.ClusterSettings };
    return async () => found(nodeRedis.clusterOf(settings, await loadNodeRedis()));
  }
  if (has('withTypeMapping', 'getSentinelNode', '_execute')) {
    return async () => {
      const create = await loadNodeRedis();
      return () => sentinelOfClient(client as SentinelClient, create);
    };
  }
  if (has('defineCommand', 'startupNodes')) {
    return async () => found(ioredis.clusterOf(client as ioredis.IoRedisCluster, await loadIoRedis()));
  }
  if (has('defineCommand', 'duplicate')) return async () => found(ioredis.deploymentOf(client as ioredis.IoRedis));
  return undefined;
}
