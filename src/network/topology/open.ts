// From a user's options to a topology.
import { existsSync } from 'node:fs';
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { parseCount, type Quantity } from '../../base/quantities.ts';
import { Random } from '../../base/random.ts';
import { printable, quote } from '../../base/text.ts';
import { readTextFile } from '../../trace/read-text.ts';
import { mostCentral } from './centrality.ts';
import { ABILENE, path, scaleFree, tree, treeRouters } from './generated.ts';
import { parseGraph } from './parse.ts';
import { clientsEverywhere, MOST_ROUTERS, type RouterGraph, type Topology, withOrigins } from './topology.ts';

export const TOPOLOGY_FORMS =
  "abilene, ba:100, path:5, tree:2:4, or a file in GraphML, GML, ndnSIM's format or an edge list";
const MOST_ORIGINS = 64;

export interface TopologyOptions {
  /** `abilene` (the default), `ba:N`, `path:N`, `tree:F:D`, or a file's path. */
  readonly topology?: string;
  /** This many origins, behind the routers with the highest betweenness. */
  readonly origins?: Quantity;
  /** The names of the routers that have an origin behind them: an array, or text with commas. */
  readonly originAt?: string | readonly string[];
}

export interface OpenedTopology {
  readonly name: string;
  readonly topology: Topology;
  readonly warnings: readonly string[];
}

function namedRouters({ routers }: RouterGraph, names: string | readonly string[]): number[] {
  const find = (name: string): number => {
    const exact = routers.indexOf(name.trim());
    return exact >= 0 ? exact : routers.findIndex((router) => router.toLowerCase() === name.trim().toLowerCase());
  };
  // A name may itself hold a comma.
  const listed = [names].flat().flatMap((name) => (find(String(name)) >= 0 ? [String(name)] : String(name).split(',')));
  const unknown = listed.find((name) => find(name) < 0);
  if (unknown !== undefined) {
    throw new InputError(
      `--origin-at: no router is called ${quote(unknown)}; give a name such as ${quote(routers[0])}.`,
    );
  }
  parseCount(listed.length, 'The number of routers in --origin-at', 1, MOST_ORIGINS);
  return listed.map(find);
}

/** Where the user put the origins, if anywhere. */
function chosenHosts(graph: RouterGraph, { origins, originAt }: TopologyOptions): number[] | undefined {
  if (origins !== undefined && originAt !== undefined) {
    throw new InputError('--origins and --origin-at both place the origins; leave one of them out.');
  }
  if (originAt !== undefined) return namedRouters(graph, originAt);
  if (origins === undefined) return undefined;
  return mostCentral(graph, parseCount(origins, '--origins', 1, Math.min(MOST_ORIGINS, graph.routers.length)));
}

function generate(
  kind: string,
  parts: readonly string[],
  options: TopologyOptions,
  seed: number,
): Topology | undefined {
  const count = (index: number): number => parseCount(parts[index], `--topology ${kind}`, 1, MOST_ROUTERS);
  if ((kind === 'path' || kind === 'tree') && (options.origins ?? options.originAt) !== undefined) {
    throw new InputError(`A ${kind} has its origin at one end; leave out --origins and --origin-at.`);
  }
  switch (`${kind}/${parts.length}`) {
    case 'abilene/0':
      return withOrigins(ABILENE, chosenHosts(ABILENE, options) ?? [0], clientsEverywhere(ABILENE, 5));
    case 'path/1':
      return path(count(0));
    case 'tree/2':
      if (treeRouters(count(0), count(1)) <= MOST_ROUTERS) return tree(count(0), count(1));
      throw new InputError(
        `--topology: this tree is over the limit of ${formatCount(MOST_ROUTERS)} routers; give fewer levels.`,
      );
    case 'ba/1': {
      const random = new Random(seed, 'topology');
      const graph = scaleFree(count(0), random);
      // Bilal and Kang's routers each get from 700 to 1,000 requests a second.
      const clients = clientsEverywhere(graph, 1, () => 0.7 + 0.3 * random.uniform());
      return withOrigins(graph, chosenHosts(graph, options) ?? mostCentral(graph, 5), clients);
    }
    default:
      return undefined;
  }
}

export async function openTopology(options: TopologyOptions, seed: number): Promise<OpenedTopology> {
  const name = String(options.topology ?? 'abilene');
  const [kind, ...parts] = name.split(':').map((part) => part.trim().toLowerCase());
  const generated = generate(kind, parts, options, seed);
  if (generated) return { name, topology: generated, warnings: [] };
  if (name !== '-' && !existsSync(name)) {
    throw new InputError(`--topology: ${quote(name)} is neither a file nor a known topology; use ${TOPOLOGY_FORMS}.`);
  }
  const text = await readTextFile(name, '--topology');
  try {
    const { graph, warnings } = parseGraph(text);
    const topology = withOrigins(graph, chosenHosts(graph, options) ?? mostCentral(graph, 1), clientsEverywhere(graph));
    return { name, topology, warnings: warnings.map((warning) => `${name}: ${warning}`) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${printable(name)}: ${error.message}`) : error;
  }
}
