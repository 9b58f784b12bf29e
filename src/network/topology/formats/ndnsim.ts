import { InputError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { filledLines, type Line, type ListedLink, type Listing, parseCost, parseDelay, parseLoss } from './listing.ts';

/** Simulated packets have no length, so an error rate for bytes or bits is applied to a typical Data packet. */
const PACKET_BYTES = 1100;
const UNITS_IN_A_PACKET = new Map([
  ['ERROR_UNIT_PACKET', 1],
  ['ERROR_UNIT_BYTE', PACKET_BYTES],
  ['ERROR_UNIT_BIT', 8 * PACKET_BYTES],
]);

const sectionStart = (lines: readonly Line[], name: string): number =>
  lines.findIndex(({ text }) => text.toLowerCase() === name);

export function isNdnsim(text: string): boolean {
  return sectionStart(filledLines(text), 'router') >= 0;
}

/** Reads an ns-3 error model, such as `ns3::RateErrorModel,ErrorUnit=ERROR_UNIT_PACKET,ErrorRate=0.1`. */
function lossOf(model: string, place: string, warnings: Set<string>): number | undefined {
  if (/^[\d.]/.test(model)) return parseLoss(model, place);
  const [kind, ...settings] = model.split(',');
  if (kind !== 'ns3::RateErrorModel') {
    warnings.add(`links with ${quote(kind)} lose nothing here; only ns3::RateErrorModel is simulated.`);
    return undefined;
  }
  const given = Object.fromEntries(settings.map((setting) => setting.split('=')));
  const { ErrorRate = '0', ErrorUnit = 'ERROR_UNIT_BYTE', IsEnabled = 'true', RanVar, ...others } = given;
  const units = UNITS_IN_A_PACKET.get(ErrorUnit);
  const [unknown] = units === undefined ? [ErrorUnit] : Object.keys(others).filter(Boolean);
  if (units === undefined || unknown !== undefined) {
    throw new InputError(
      `${place}: ${kind} has no ${quote(unknown)}; write ErrorUnit=ERROR_UNIT_PACKET,ErrorRate=0.1.`,
    );
  }
  if (/^(?:false|f|0)$/.test(IsEnabled)) return 0;
  if (RanVar !== undefined) warnings.add("an error model's RanVar is not read; losses are drawn uniformly.");
  const rate = parseLoss(ErrorRate, place);
  if (units === 1 || rate === 0) return rate;
  warnings.add(`an error rate for bytes or bits was applied as if every packet had ${PACKET_BYTES} bytes.`);
  return -Math.expm1(units * Math.log1p(-rate));
}

function parseLink({ place, text }: Line, warnings: Set<string>): ListedLink {
  const [from, to, , metric, delay, queue, errors] = text
    .replace(/(?<=\s\d[\d.,]{0,20}) (?=[mµu]?s\b|[kmg]?bps\b)/gi, '')
    .split(/\s+/);
  if (to === undefined) throw new InputError(`${place}: a link needs two nodes.`);
  const model = errors ?? (queue?.includes('ErrorModel') ? queue : undefined);
  return {
    from,
    to,
    cost: metric ? parseCost(metric, place) : undefined,
    delay: delay ? parseDelay(delay, place) : undefined,
    loss: model ? lossOf(model, place, warnings) : undefined,
  };
}

/** ndnSIM's annotated format: a `router` section, then `link`: nodes, bandwidth, metric, delay, queue and loss. */
export function parseNdnsim(text: string): Listing {
  const lines = filledLines(text);
  const routers = sectionStart(lines, 'router');
  const links = sectionStart(lines, 'link');
  if (links < routers) throw new InputError('it has no "link" section after its "router" section; add one.');
  const warnings = new Set<string>();
  return {
    nodes: lines.slice(routers + 1, links).map((line) => ({ id: line.text.split(/\s/, 1)[0] })),
    links: lines.slice(links + 1).map((line) => parseLink(line, warnings)),
    warnings: [...warnings],
  };
}
