import type { Random } from '../../base/random.ts';
import type { Link, RouterGraph, Topology } from './topology.ts';

const numbered = (count: number): string[] => Array.from({ length: count }, (_, index) => String(index));

/** Kan et al., Fig. 5. */
export const ABILENE: RouterGraph = {
  routers: [
    'Kansas City',
    'Denver',
    'Seattle',
    'Sunnyvale',
    'Los Angeles',
    'Houston',
    'Atlanta',
    'Washington',
    'New York',
    'Chicago',
    'Indianapolis',
  ],
  links: '0-1 0-5 0-10 1-2 1-3 2-3 3-4 4-5 5-6 6-7 6-10 7-8 8-9 9-10'.split(' ').map((pair) => {
    const [a, b] = pair.split('-').map(Number);
    return { a, b };
  }),
};

/** Clients at router 0, and the origin behind the last. */
export function path(length: number): Topology {
  const routers = numbered(length);
  const links = routers.map((_, router) => ({ a: router, b: router + 1 }));
  return { routers, links, origins: 1, clients: [{ router: 0, count: 1, demand: 1 }] };
}

export function treeRouters(fanOut: number, depth: number): number {
  return fanOut === 1 ? depth : Math.round((fanOut * (fanOut ** depth - 1)) / (fanOut - 1));
}

/** The origin is the root. Routers are numbered level by level, and each leaf has `fanOut` clients. */
export function tree(fanOut: number, depth: number): Topology {
  const routers = numbered(treeRouters(fanOut, depth));
  const parentOf = (router: number): number => (router < fanOut ? routers.length : Math.floor(router / fanOut) - 1);
  const links = routers.map((_, router) => ({ a: router, b: parentOf(router) }));
  const leaves = [...routers.keys()].slice(treeRouters(fanOut, depth - 1));
  return { routers, links, origins: 1, clients: leaves.map((router) => ({ router, count: fanOut, demand: 1 })) };
}

/** Barabási and Albert's model: each new router links to two others, chosen in proportion to their links. */
export function scaleFree(size: number, random: Random): RouterGraph {
  const links: Link[] = size > 1 ? [{ a: 0, b: 1 }] : [];
  const endOfAnyLink = (): number => links[random.below(links.length)][random.below(2) === 0 ? 'a' : 'b'];
  for (let router = 2; router < size; router++) {
    const chosen = new Set<number>();
    while (chosen.size < 2) chosen.add(endOfAnyLink());
    for (const other of chosen) links.push({ a: other, b: router });
  }
  return { routers: numbered(size), links };
}
