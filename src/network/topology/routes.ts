import { TimeHeap } from '../../base/time-heap.ts';
import type { Link, Topology } from './topology.ts';

/** The shortest paths from every router to one origin. */
export interface RouteTree {
  /** The routers, each after the one that it forwards to. */
  readonly order: readonly number[];
  /** By router: the node that it forwards to, and the index of the link to it. */
  readonly parents: Int32Array;
  readonly uplinks: Int32Array;
}

function routeTree(root: number, links: readonly Link[], linksAt: readonly number[][]): RouteTree {
  const distances = new Float64Array(linksAt.length).fill(Number.POSITIVE_INFINITY);
  const parents = new Int32Array(linksAt.length);
  const uplinks = new Int32Array(linksAt.length);
  const settled = new Set<number>();
  const frontier = new TimeHeap();
  distances[root] = 0;
  frontier.push(0, root);
  while (frontier.size > 0) {
    const node = frontier.pop();
    if (settled.has(node)) continue;
    settled.add(node);
    for (const index of linksAt[node]) {
      const { a, b, cost = 1 } = links[index];
      const other = a === node ? b : a;
      const distance = distances[node] + cost;
      const better = distance < distances[other] || (distance === distances[other] && node < parents[other]);
      if (!better || settled.has(other)) continue;
      distances[other] = distance;
      parents[other] = node;
      uplinks[other] = index;
      frontier.push(distance, other);
    }
  }
  return { order: [...settled].slice(1), parents, uplinks };
}

/** One tree for each origin, by Dijkstra's method. Of two next hops that tie, the one with the lower number wins. */
export function routeTrees({ routers, links, origins }: Topology): RouteTree[] {
  const linksAt = Array.from({ length: routers.length + origins }, (): number[] => []);
  for (const [index, { a, b }] of links.entries()) {
    linksAt[a].push(index);
    linksAt[b].push(index);
  }
  return Array.from({ length: origins }, (_, origin) => {
    const tree = routeTree(routers.length + origin, links, linksAt);
    return { ...tree, order: tree.order.filter((node) => node < routers.length) };
  });
}

/** The greatest sum of `lengthOf` over the links of a route. */
export function longestRoute(trees: readonly RouteTree[], lengthOf: (link: number) => number): number {
  let longest = 0;
  for (const { order, parents, uplinks } of trees) {
    const lengths = new Float64Array(parents.length);
    for (const router of order) {
      lengths[router] = lengths[parents[router]] + lengthOf(uplinks[router]);
      longest = Math.max(longest, lengths[router]);
    }
  }
  return longest;
}

/** By router: the fewest links on its route to any origin. */
export function routerTiers(trees: readonly RouteTree[]): number[] {
  const tiers = trees[0].order.map(() => Number.POSITIVE_INFINITY);
  for (const { order, parents } of trees) {
    const links = new Int32Array(parents.length);
    for (const router of order) {
      links[router] = links[parents[router]] + 1;
      tiers[router] = Math.min(tiers[router], links[router]);
    }
  }
  return tiers;
}
