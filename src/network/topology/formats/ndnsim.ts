import { InputError } from '../../../base/errors.ts';
import { filledLines, type Line, type ListedLink, type Listing, parseCost, parseDelay } from './listing.ts';

const sectionStart = (lines: readonly Line[], name: string): number =>
  lines.findIndex(({ text }) => text.toLowerCase() === name);

export function isNdnsim(text: string): boolean {
  return sectionStart(filledLines(text), 'router') >= 0;
}

function parseLink({ place, text }: Line): ListedLink {
  const [from, to, , metric, delay] = text
    .replace(/(?<=\s\d[\d.,]{0,20}) (?=[mµu]?s\b|[kmg]?bps\b)/gi, '')
    .split(/\s+/);
  if (to === undefined) throw new InputError(`${place}: a link needs two nodes.`);
  return {
    from,
    to,
    cost: metric ? parseCost(metric, place) : undefined,
    delay: delay ? parseDelay(delay, place) : undefined,
  };
}

/** ndnSIM's annotated format: a `router` section, then a `link` section of nodes, bandwidth, metric and delay. */
export function parseNdnsim(text: string): Listing {
  const lines = filledLines(text);
  const routers = sectionStart(lines, 'router');
  const links = sectionStart(lines, 'link');
  if (links < routers) throw new InputError('it has no "link" section after its "router" section; add one.');
  return {
    nodes: lines.slice(routers + 1, links).map((line) => ({ id: line.text.split(/\s/, 1)[0] })),
    links: lines.slice(links + 1).map(parseLink),
    warnings: [],
  };
}
