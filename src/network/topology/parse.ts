// From a topology file's text to one connected graph, with a sentence for everything that had to change.
import { UndirectedGraph } from 'graphology';
import { largestConnectedComponent } from 'graphology-components';
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { counted, quote } from '../../base/text.ts';
import type { ListedLink, Listing } from './formats/listing.ts';
import { listingOf } from './formats/recognise.ts';
import { MOST_LINKS, MOST_ROUTERS, type RouterGraph } from './topology.ts';

/** Milliseconds. A cost must be above 0. */
const LEAST_COST = 1e-6;

type Graph = UndirectedGraph<{ label: string }, ListedLink>;

export interface ParsedGraph {
  readonly graph: RouterGraph;
  readonly warnings: readonly string[];
}

/** Costs are the delays in milliseconds, where the format routes so and every link has one. */
function withCosts(listing: Listing): Listing {
  if (!listing.routesByDelay || listing.links.some(({ delay }) => delay === undefined)) return listing;
  const costOf = ({ delay = 0 }: ListedLink): number => Math.max(Math.round(delay * 1e9) / 1e6, LEAST_COST);
  return { ...listing, links: listing.links.map((link) => ({ ...link, cost: costOf(link) })) };
}

/** Graphology keeps neighbours in plain objects, where a name such as `constructor` is already taken. */
const keyOf = (id: string): string => `#${id}`;

function graphOf({ nodes, links }: Listing, warnings: string[]): Graph {
  const listed = nodes ?? [...new Set(links.flatMap(({ from, to }) => [from, to]))].map((id) => ({ id, label: id }));
  if (listed.length === 0) throw new InputError('it lists no nodes; check the path.');
  if (listed.length > MOST_ROUTERS || links.length > MOST_LINKS) {
    throw new InputError(
      `it is over the limit of ${counted(MOST_ROUTERS, 'node')} or ${counted(MOST_LINKS, 'link')}; give a smaller one.`,
    );
  }
  const graph: Graph = new UndirectedGraph();
  for (const { id, label } of listed) {
    if (graph.hasNode(keyOf(id))) throw new InputError(`two nodes have the id ${quote(id)}; give each its own.`);
    graph.addNode(keyOf(id), { label: label || id });
  }
  let loops = 0;
  let parallel = 0;
  for (const link of links) {
    const unknown = [link.from, link.to].find((id) => !graph.hasNode(keyOf(id)));
    if (unknown !== undefined)
      throw new InputError(`a link names ${quote(unknown)}, which is not among the nodes; add it.`);
    const [from, to] = [link.from, link.to].map(keyOf);
    if (from === to) loops++;
    else if (!graph.hasEdge(from, to)) graph.addEdge(from, to, link);
    else {
      parallel++;
      if ((link.cost ?? 1) < (graph.getEdgeAttribute(from, to, 'cost') ?? 1))
        graph.replaceEdgeAttributes(from, to, link);
    }
  }
  if (loops > 0) warnings.push(`left out ${counted(loops, 'link')} from a node to itself.`);
  if (parallel > 0)
    warnings.push(`merged ${counted(parallel, 'parallel link')}, keeping the cheapest between each pair.`);
  return graph;
}

function missingValues({ links }: Listing): string[] {
  return (['cost', 'delay'] as const).flatMap((field) => {
    const missing = links.filter((link) => link[field] === undefined).length;
    return missing > 0 && missing < links.length
      ? [`the default ${field} was used for ${counted(missing, 'link')} with none.`]
      : [];
  });
}

function keepLargestPart(graph: Graph, warnings: string[]): void {
  const kept = new Set(largestConnectedComponent(graph));
  const others = graph.filterNodes((node) => !kept.has(node));
  if (others.length === 0) return;
  const example = quote(graph.getNodeAttribute(others[0], 'label'));
  warnings.push(
    `it is disconnected: kept the largest part, of ${counted(kept.size, 'node')}, and left out ${formatCount(others.length)}, such as ${example}.`,
  );
  for (const node of others) graph.dropNode(node);
}

function uniqueNames(graph: Graph, warnings: string[]): string[] {
  const uses = new Map<string, number>();
  graph.forEachNode((_, { label }) => uses.set(label, (uses.get(label) ?? 0) + 1));
  const repeated = graph.filterNodes((_, { label }) => uses.get(label) !== 1);
  const nameOf = (node: string): string => {
    const label = graph.getNodeAttribute(node, 'label');
    return uses.get(label) === 1 ? label : label + node;
  };
  if (repeated.length > 0) {
    warnings.push(
      `${counted(repeated.length, 'node')} have repeated labels, so their ids were added, as in ${quote(nameOf(repeated[0]))}.`,
    );
  }
  return graph.nodes().map(nameOf);
}

/** Links carry packets both ways, whatever direction the file gives. */
export function connectedGraph(listing: Listing): ParsedGraph {
  const warnings = [...listing.warnings, ...missingValues(listing)];
  const graph = graphOf(withCosts(listing), warnings);
  keepLargestPart(graph, warnings);
  const numbers = new Map(graph.nodes().map((node, index) => [node, index]));
  const links = graph.mapEdges((_, { cost, delay, loss }, from, to) => ({
    a: numbers.get(from) as number,
    b: numbers.get(to) as number,
    cost,
    delay,
    loss,
  }));
  return { graph: { routers: uniqueNames(graph, warnings), links }, warnings };
}

export function parseGraph(text: string, path = ''): ParsedGraph {
  return connectedGraph(listingOf(text, path));
}
