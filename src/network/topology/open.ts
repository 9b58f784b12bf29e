// From a user's options to a topology.
import { existsSync } from 'node:fs';
import { InputError, wordingOf } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { countFrom, oneOrMore, type Parsed, underHeading } from '../../base/options.ts';
import { parseCount } from '../../base/quantities.ts';
import { Random } from '../../base/random.ts';
import { named } from '../../base/spelling.ts';
import { printable, quote } from '../../base/text.ts';
import { readTextFile } from '../../trace/option-files/text-file.ts';
import { mostCentral } from './centrality.ts';
import { FORMAT_NAMES } from './formats/recognise.ts';
import { isRocketfuelLinks, joinRocketfuelLinks, parseRocketfuelLinks } from './formats/rocketfuel.ts';
import { ABILENE, path, scaleFree, tree, treeRouters } from './generated.ts';
import { connectedGraph, type ParsedGraph, parseGraph } from './parse.ts';
import { clientsEverywhere, MOST_ROUTERS, type RouterGraph, type Topology, withOrigins } from './topology.ts';

const TOPOLOGY_FORMS = `abilene, ba:100, path:5, tree:2:4, or a file: ${FORMAT_NAMES}`;
const MOST_ORIGINS = 64;

export const TOPOLOGY_OPTIONS = underHeading('Network', {
  /** `abilene` (the default), `ba:N`, `path:N`, `tree:F:D`, a file's path, or Rocketfuel's two with a comma. */
  topology: { parse: (name: string): string => String(name), default: 'abilene', value: 'name', help: TOPOLOGY_FORMS },
  /** This many origins, behind the routers with the highest betweenness. */
  origins: {
    parse: countFrom(1, MOST_ORIGINS),
    value: 'count',
    help: 'origins, behind the most central routers (default: 5 on ba, else 1)',
  },
  /** The names of the routers that have an origin behind them: an array, or text with commas. */
  originAt: {
    parse: oneOrMore((name: string) => String(name)),
    value: 'names',
    help: 'the routers that have an origin behind them',
    repeat: 'commas',
  },
});

type TopologyOptions = Parsed<typeof TOPOLOGY_OPTIONS>;

export interface OpenedTopology {
  readonly name: string;
  readonly topology: Topology;
  readonly warnings: readonly string[];
}

function namedRouters({ routers }: RouterGraph, names: readonly string[]): number[] {
  const find = (name: string): number => {
    const exact = routers.indexOf(name.trim());
    return exact >= 0 ? exact : routers.findIndex((router) => router.toLowerCase() === name.trim().toLowerCase());
  };
  // A name may itself hold commas, so the longest run of parts that is a name is taken for one.
  const split = (text: string): string[] => {
    const parts = text.split(',');
    const length = parts.findLastIndex((_, last) => find(parts.slice(0, last + 1).join()) >= 0) + 1;
    if (length === 0) return [parts[0]];
    return length === parts.length ? [text] : [parts.slice(0, length).join(), ...split(parts.slice(length).join())];
  };
  const listed = names.flatMap(split);
  const unknown = listed.find((name) => find(name) < 0);
  if (unknown !== undefined) {
    throw new InputError(
      `${named('originAt')}: no router is called ${quote(unknown)}; give a name such as ${quote(routers[0])}.`,
    );
  }
  parseCount(listed.length, `The number of routers in ${named('originAt')}`, 1, MOST_ORIGINS);
  return listed.map(find);
}

/** Where the user put the origins, if anywhere. */
function chosenHosts(graph: RouterGraph, { origins, originAt }: TopologyOptions): number[] | undefined {
  if (origins !== undefined && originAt !== undefined) {
    throw new InputError(`${named('origins')} and ${named('originAt')} both place the origins; leave one of them out.`);
  }
  if (originAt !== undefined) return namedRouters(graph, originAt);
  if (origins === undefined) return undefined;
  return mostCentral(graph, parseCount(origins, named('origins'), 1, graph.routers.length));
}

function generate(
  kind: string,
  parts: readonly string[],
  options: TopologyOptions,
  seed: number,
): Topology | undefined {
  const count = (index: number): number => parseCount(parts[index], `${named('topology')} ${kind}`, 1, MOST_ROUTERS);
  if ((kind === 'path' || kind === 'tree') && (options.origins ?? options.originAt) !== undefined) {
    throw new InputError(
      `A ${kind} has its origin at one end; leave out ${named('origins')} and ${named('originAt')}.`,
    );
  }
  switch (`${kind}/${parts.length}`) {
    case 'abilene/0':
      return withOrigins(ABILENE, chosenHosts(ABILENE, options) ?? [0], clientsEverywhere(ABILENE, 5));
    case 'path/1':
      return path(count(0));
    case 'tree/2':
      if (treeRouters(count(0), count(1)) <= MOST_ROUTERS) return tree(count(0), count(1));
      throw new InputError(
        `${named('topology')}: this tree is over the limit of ${formatCount(MOST_ROUTERS)} routers; give fewer levels.`,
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

/** Two files are Rocketfuel's weights and latencies of one network. */
function graphIn(texts: readonly string[], paths: readonly string[]): ParsedGraph {
  if (texts.length === 1) return parseGraph(texts[0], paths[0]);
  if (texts.length > 2 || !texts.every((text, index) => isRocketfuelLinks(text, paths[index]))) {
    throw new InputError("give one file, or Rocketfuel's weights.intra and latencies.intra.");
  }
  const [first, second] = texts.map((text, index) => parseRocketfuelLinks(text, paths[index]));
  return connectedGraph(joinRocketfuelLinks(first, second));
}

export async function openTopology(options: TopologyOptions, seed: number): Promise<OpenedTopology> {
  const name = options.topology;
  const [kind, ...parts] = name.split(':').map((part) => part.trim().toLowerCase());
  const generated = generate(kind, parts, options, seed);
  if (generated) return { name, topology: generated, warnings: [] };
  const paths = existsSync(name) ? [name] : name.split(',');
  if (name !== '-' && !paths.every((file) => existsSync(file))) {
    throw new InputError(
      `${named('topology')}: ${quote(name)} is neither a file nor a known topology; use ${TOPOLOGY_FORMS}.`,
    );
  }
  const texts = await Promise.all(paths.map((file) => readTextFile(file, named('topology'))));
  try {
    const { graph, warnings } = graphIn(texts, paths);
    const topology = withOrigins(graph, chosenHosts(graph, options) ?? mostCentral(graph, 1), clientsEverywhere(graph));
    return { name, topology, warnings: warnings.map((warning) => `${name}: ${warning}`) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${printable(name)}: ${wordingOf(error)}`) : error;
  }
}
