import { InputError } from '../../../base/errors.ts';
import { counted, quote } from '../../../base/text.ts';
import { filledLines, type Line, type ListedLink, type Listing, parseDelay, parseLoss } from './listing.ts';

const HEADING = /^\[(\w+)\]$/;
const HOSTS = ['nodes', 'stations', 'cars'];
const BRIDGES = ['switches', 'accesspoints'];

export function isMiniNdn(text: string): boolean {
  return /^[ \t]*\[(?:nodes|stations|links)\]/im.test(text);
}

function sectionsOf(text: string): Map<string, Line[]> {
  const sections = new Map<string, Line[]>();
  let lines: Line[] | undefined;
  for (const line of filledLines(text).filter((line) => !line.text.startsWith(';'))) {
    const heading = HEADING.exec(line.text)?.[1].toLowerCase();
    if (heading !== undefined) sections.set(heading, (lines = sections.get(heading) ?? []));
    else if (lines) lines.push(line);
    else throw new InputError(`${line.place}: ${quote(line.text)} is in no section; put [nodes] above it.`);
  }
  return sections;
}

function parseLink({ place, text }: Line): ListedLink {
  const [, from, to, settings] = /^([^\s:]+) ?: ?([^\s:=]+)(\s.*|)$/.exec(text) ?? [];
  if (!from) throw new InputError(`${place}: ${quote(text)} is not a link such as "a:b delay=10ms".`);
  const [delay, loss] = ['delay', 'loss'].map(
    (key) => new RegExp(`\\s${key} ?= ?(\\S*(?: [mu]?s\\b)?)`, 'i').exec(settings)?.[1],
  );
  return {
    from: from.toLowerCase(),
    to: to.toLowerCase(),
    // Mininet hands both to Linux's netem, which takes bare numbers for microseconds and for percent.
    delay: delay === undefined ? undefined : parseDelay(delay, place, 'us'),
    loss: loss === undefined ? undefined : parseLoss(loss, place, '%'),
  };
}

/** Mini-NDN's `.conf`. As there, the case of a name does not matter, and a link's cost is its delay. */
export function parseMiniNdn(text: string): Listing {
  const sections = sectionsOf(text);
  const linesOf = (...headings: string[]): Line[] => headings.flatMap((heading) => sections.get(heading) ?? []);
  if (!sections.has('links')) throw new InputError('it has no [links] section; list the links, even if wireless.');
  const labels = linesOf(...HOSTS, ...BRIDGES).map((line) => line.text.split(/[\s:]/, 1)[0]);
  const bridges = linesOf(...BRIDGES).length;
  return {
    nodes: labels.map((label) => ({ id: label.toLowerCase(), label })),
    links: linesOf('links').map(parseLink),
    routesByDelay: true,
    warnings: [
      bridges > 0 && `its switches and access points became routers: ${counted(bridges, 'node')}.`,
      linesOf('faces').length > 0 && 'its [faces] are not read; routes follow its [links].',
      linesOf('links').some((line) => /\sjitter ?=/i.test(line.text)) && "its links' jitter is not read.",
    ].filter((warning) => typeof warning === 'string'),
  };
}
