import { UndirectedGraph } from 'graphology';
import centrality from 'graphology-metrics/centrality/index.js';
import type { Link, RouterGraph, Topology } from './topology.ts';

/** Rounded, so that nodes which tie by symmetry are not parted by the order of a sum. */
function betweenness(nodes: number, links: readonly Link[]): number[] {
  const graph = new UndirectedGraph();
  for (let node = 0; node < nodes; node++) graph.addNode(node);
  for (const { a, b } of links) graph.addEdge(a, b);
  const scores = centrality.betweenness(graph, { getEdgeWeight: null, normalized: false });
  return Array.from({ length: nodes }, (_, node) => Number(scores[node].toPrecision(10)));
}

/** The routers with the highest betweenness, the highest first. */
export function mostCentral({ routers, links }: RouterGraph, count: number): number[] {
  const scores = betweenness(routers.length, links);
  return [...routers.keys()].sort((a, b) => scores[b] - scores[a]).slice(0, count);
}

/** For each router, the rank of its betweenness from 1 for the lowest. As in Icarus, clients and origins count. */
export function centralityRanks({ routers, links, origins, clients }: Topology): number[] {
  let nodes = routers.length + origins;
  const access = clients.flatMap(({ router, count }) =>
    Array.from({ length: count }, () => ({ a: router, b: nodes++ })),
  );
  const scores = betweenness(nodes, [...links, ...access]).slice(0, routers.length);
  const ranks = new Map([...new Set(scores)].sort((a, b) => a - b).map((score, index) => [score, index + 1]));
  return scores.map((score) => ranks.get(score) as number);
}
