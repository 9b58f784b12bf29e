export const MOST_ROUTERS = 20_000;
export const MOST_LINKS = 200_000;

export interface Link {
  readonly a: number;
  readonly b: number;
  /** For routing. Default: 1. */
  readonly cost?: number;
  /** Seconds each way, where the topology says. */
  readonly delay?: number;
  /** The share of packets that it drops each way, where the topology says. */
  readonly loss?: number;
}

/** Connected routers, numbered from 0, with at most one link between any two. */
export interface RouterGraph {
  readonly routers: readonly string[];
  readonly links: readonly Link[];
}

/** The clients at one router. They reach it with no delay or loss. */
export interface Clients {
  readonly router: number;
  /** It matters only to centrality. */
  readonly count: number;
  /** Their request rate, relative to other routers', up to 1. */
  readonly demand: number;
}

/** The origins are nodes too, numbered after the routers, and `links` includes theirs. */
export interface Topology extends RouterGraph {
  readonly origins: number;
  readonly clients: readonly Clients[];
}

/** Puts an origin behind each of these routers. */
export function withOrigins({ routers, links }: RouterGraph, hosts: readonly number[], clients: Clients[]): Topology {
  const originLinks = hosts.map((router, origin) => ({ a: router, b: routers.length + origin }));
  return { routers, links: [...links, ...originLinks], origins: hosts.length, clients };
}

export function clientsEverywhere({ routers }: RouterGraph, count = 1, demand = (): number => 1): Clients[] {
  return routers.map((_, router) => ({ router, count, demand: demand() }));
}
