// Routers that differ from the rest in size or policy.
import { InputError } from '../../base/errors.ts';
import { parseCount, parseSize, type Quantity, type Size } from '../../base/quantities.ts';
import { named } from '../../base/spelling.ts';
import { counted, quote } from '../../base/text.ts';
import type { Caches, RoutedNetwork, RouterCache } from '../../network/simulation/setup.ts';
import { type GivenPolicyOption, type PolicySpec, parsePolicy } from '../../policy/catalog.ts';
import { isModulePath } from '../../policy/user-code.ts';
import { openModule } from '../../trace/option-files/module-file.ts';

export interface TierOptions {
  /** 1 for the routers that are linked to an origin, 2 for the next, and so on; `edge` for those with clients; or `@NAME` for one. */
  readonly tier: number | string;
  readonly size?: Quantity;
  readonly policy?: GivenPolicyOption;
}

export interface Tier {
  readonly tier: number | 'edge' | { readonly router: string };
  readonly size?: Size;
  readonly policy?: PolicySpec;
}

export function checkRouterPolicy(policy: PolicySpec, name: string): PolicySpec {
  if (policy.foresees !== 'nextRequest') return policy;
  throw new InputError(
    `${name}: ${policy.name} needs each cache's future requests, which in a network depend on the other caches; use static as a limit.`,
  );
}

/** Reads `1=10k,lfu`, `2=500`, `edge=fifo` or `@Denver=lfru:priority=large`. */
function splitTier(text: string): TierOptions | undefined {
  const [, tier, rest] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  const parts = rest?.split(',').map((part) => part.trim()) ?? [];
  const sizes = parts.filter((part) => /^[-\d.]/.test(part) && !isModulePath(part));
  const policies = parts.filter((part) => !sizes.includes(part));
  return sizes.length > 1 || policies.length > 1 ? undefined : { tier, size: sizes[0], policy: policies[0] };
}

function parseRouters(text: string, name: string): Tier['tier'] {
  if (text.startsWith('@')) return { router: text.slice(1) };
  return text.toLowerCase() === 'edge' ? 'edge' : parseCount(text, name, 1);
}

export function parseTier(value: string | TierOptions, name: string): Tier {
  const { tier, size, policy, ...unknown } = (typeof value === 'string' ? splitTier(value) : value) ?? {};
  if (tier === undefined || (size ?? policy) === undefined || Object.keys(unknown).length > 0) {
    const shown = quote(typeof value === 'string' ? value : JSON.stringify(value));
    throw new InputError(`${name}: ${shown} is not a tier with a size, a policy or both, such as 1=10k,lfu.`);
  }
  return {
    tier: parseRouters(String(tier).trim(), name),
    ...(size !== undefined && { size: parseSize(size, name) }),
    ...(policy !== undefined && { policy: checkRouterPolicy(parsePolicy(policy, name, openModule), name) }),
  };
}

/** By router: its own size and policy. Where two tiers name one router, the later wins. */
export function routerCaches(tiers: readonly Tier[], routed: RoutedNetwork, rest: Caches): RouterCache[] | undefined {
  if (tiers.length === 0) return undefined;
  const { routers, clients } = routed.topology;
  const deepest = Math.max(...routed.tiers);
  for (const { tier } of tiers) {
    if (typeof tier === 'number' && tier > deepest) {
      throw new InputError(`${named('tier')}: this network has ${counted(deepest, 'tier')}, so no tier ${tier}.`);
    }
    if (typeof tier === 'object' && !routers.includes(tier.router)) {
      throw new InputError(
        `${named('tier')}: no router is called ${quote(tier.router)}; the first is ${quote(routers[0])}.`,
      );
    }
  }
  const edges = new Set(clients.map(({ router }) => router));
  const covers = ({ tier }: Tier, router: number): boolean => {
    if (typeof tier === 'object') return tier.router === routers[router];
    return tier === 'edge' ? edges.has(router) : tier === routed.tiers[router];
  };
  return routers.map((_, router) =>
    tiers
      .filter((tier) => covers(tier, router))
      .reduce<RouterCache>((cache, { size = cache.size, policy = cache.policy }) => ({ size, policy }), rest),
  );
}
