// The maps of Spring et al., "Measuring ISP Topologies with Rocketfuel".
import { basename } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { counted, quote } from '../../../base/text.ts';
import { filledLines, type Line, type ListedLink, type Listing, parseCost, parseDelay } from './listing.ts';

/** `uid @place [+] [bb] (neighbours) [&outside] -> <uid>… {-uid}… =name rN` */
const ROUTER = /^(\d+)\s+@\S*\s[\s+b]*\(\d+\)\s*(?:&\d+\s*)?->((?:\s*(?:<\d+>|\{-?\d+\}))*)\s*(=?)/;
/** `-uid =address rN`: a router of another network. */
const OUTSIDER = /^-\d+\s+=/;
/** `Sydney,+Australia4241 Perth,+Australia4160 7` */
const PLACES = /^[^\s,]+,\+\S+\s+\S+\s+[\d.]+$/;

const pairOf = ({ from, to }: ListedLink): string => [from, to].sort().join(' ');

export function isRocketfuelMap(text: string): boolean {
  return filledLines(text).some((line) => ROUTER.test(line.text));
}

export function isRocketfuelLinks(text: string, path: string): boolean {
  const lines = filledLines(text);
  if (/\.intra\b/i.test(basename(path)) && lines[0]?.text.split(/\s+/).length === 3) return true;
  return lines.some((line) => PLACES.test(line.text));
}

/** Rocketfuel lists each link from both of its ends, which makes no parallel link unless the two differ. */
function withoutMirrors(links: readonly ListedLink[]): ListedLink[] {
  const seen = new Set<string>();
  return links.filter((link) => {
    const key = `${pairOf(link)} ${link.cost} ${link.delay}`;
    return !seen.has(key) && seen.add(key);
  });
}

function parseRouter({ place, text }: Line): { id: string; neighbours: string[] } {
  const [, id, neighbours, named] = ROUTER.exec(text) ?? [];
  if (!named) throw new InputError(`${place}: ${quote(text)} is not a router of a Rocketfuel map, or is cut short.`);
  return { id, neighbours: neighbours.match(/(?<=<)\d+/g) ?? [] };
}

/** A `.cch` file, which has a line for each router. */
export function parseRocketfuelMap(text: string): Listing {
  const lines = filledLines(text);
  const routers = lines.filter((line) => !OUTSIDER.test(line.text)).map(parseRouter);
  const links = routers.flatMap(({ id, neighbours }) => neighbours.map((to) => ({ from: id, to })));
  const listed = new Set(routers.map(({ id }) => id));
  const unlisted = [...new Set(links.map(({ to }) => to))].filter((id) => !listed.has(id));
  const outsiders = lines.length - routers.length;
  return {
    nodes: [...routers.map(({ id }) => id), ...unlisted].map((id) => ({ id })),
    links: withoutMirrors(links),
    warnings: [
      outsiders > 0 && `left out ${counted(outsiders, 'router')} of other networks.`,
      unlisted.length > 0 && `it has no line for ${counted(unlisted.length, 'neighbour')}, so it may be cut short.`,
    ].filter((warning) => typeof warning === 'string'),
  };
}

/** A `weights.intra` or a `latencies.intra` file. The two have the same form, so only the name tells which it is. */
export function parseRocketfuelLinks(text: string, path: string): Listing {
  const isLatencies = /latenc/i.test(basename(path));
  const links = filledLines(text).map(({ place, text }): ListedLink => {
    const [from, to, value, ...more] = text.split(/\s+/);
    if (value === undefined || more.length > 0) {
      throw new InputError(`${place}: ${quote(text)} is not a Rocketfuel link; give two routers and a number.`);
    }
    if (isLatencies) return { from, to, delay: parseDelay(value, place, 'ms') };
    return { from, to, cost: parseCost(value, place) };
  });
  const isUnclear = !isLatencies && !/weight/i.test(basename(path));
  return {
    nodes: undefined,
    links: withoutMirrors(links),
    routesByDelay: isLatencies,
    warnings: isUnclear ? ['its numbers were read as weights; if they are delays, put "latencies" in its name.'] : [],
  };
}

/** One network from its two `.intra` files, in either order. */
export function joinRocketfuelLinks(first: Listing, second: Listing): Listing {
  const [weights, latencies] = first.routesByDelay ? [second, first] : [first, second];
  if (weights.routesByDelay || !latencies.routesByDelay) {
    throw new InputError('of two Rocketfuel files, exactly one must have "latencies" in its name.');
  }
  const delays = new Map(latencies.links.map((link) => [pairOf(link), link.delay]));
  const weighed = new Set(weights.links.map(pairOf));
  const odd = [...weights.links, ...latencies.links].find(
    (link) => !delays.has(pairOf(link)) || !weighed.has(pairOf(link)),
  );
  if (odd) throw new InputError(`only one of them has the link ${quote(pairOf(odd))}; give two files of one network.`);
  const links = weights.links.map((link) => ({ ...link, delay: delays.get(pairOf(link)) }));
  return { nodes: undefined, links, warnings: [] };
}
