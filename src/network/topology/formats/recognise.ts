import { InputError } from '../../../base/errors.ts';
import { formatCount } from '../../../base/format.ts';
import { parseEdgeList } from './edge-list.ts';
import { isGml, parseGml } from './gml.ts';
import { isXml, parseGraphml } from './graphml.ts';
import type { Listing } from './listing.ts';
import { isMiniNdn, parseMiniNdn } from './minindn.ts';
import { isNdnsim, parseNdnsim } from './ndnsim.ts';
import { isRocketfuelLinks, isRocketfuelMap, parseRocketfuelLinks, parseRocketfuelMap } from './rocketfuel.ts';

export const FORMAT_NAMES = 'GraphML, GML, ndnSIM, Mini-NDN, Rocketfuel or an edge list';
const LONGEST_LINE = 10_000;

type Reader<Result> = (text: string, path: string) => Result;

/** The first that recognises the text reads it. */
const LINE_FORMATS: readonly (readonly [recognises: Reader<boolean>, parse: Reader<Listing>])[] = [
  [isMiniNdn, parseMiniNdn],
  [isNdnsim, parseNdnsim],
  [isRocketfuelMap, parseRocketfuelMap],
  [isRocketfuelLinks, parseRocketfuelLinks],
];

export function listingOf(text: string, path: string): Listing {
  if (isXml(text)) return parseGraphml(text);
  if (isGml(text)) return parseGml(text);
  if (/^\s*[{[]/.test(text) && !isMiniNdn(text)) throw new InputError(`this looks like JSON; give ${FORMAT_NAMES}.`);
  const long = text.split('\n').findIndex((line) => line.length > LONGEST_LINE);
  if (long >= 0) {
    throw new InputError(`line ${long + 1} is over ${formatCount(LONGEST_LINE)} characters; give one link a line.`);
  }
  const parse = LINE_FORMATS.find(([recognises]) => recognises(text, path))?.[1] ?? parseEdgeList;
  return parse(text, path);
}
