import { InputError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { filledLines, type Line, type ListedLink, type Listing, parseCost, parseDelay, parseLoss } from './listing.ts';

const FROM = /^(?:(?:source|src|from|start)(?:node|router|id)*|(?:node|router)[1a])$/;
const TO = /^(?:(?:target|dst|dest|destination|to|end)(?:node|router|id)*|(?:node|router)[2b])$/;
const COST = /^(?:cost|weight|metric)$/;
const DELAY = /^(?:delay|latency)(?:in)?(us|ms|s|sec|seconds|milliseconds)?$/;
const LOSS = /^(?:packet)?loss(?:rate|ratio)?(?:in)?(?:percent|pct)?$/;

interface Row extends Line {
  readonly fields: readonly string[];
}

/** A separator counts if most lines have it, so that a name or a title may hold another. */
function separatorOf(lines: readonly Line[]): string | undefined {
  const bare = lines.map(({ text }) => text.replace(/"[^"]*"|\{.*/g, ''));
  return ['\t', ';', '|', ','].find((mark) => 2 * bare.filter((text) => text.includes(mark)).length > bare.length);
}

function checkLines(lines: readonly Line[], separator: string): void {
  const unclosed = lines.find(({ text }) => text.split('"').length % 2 === 0);
  if (unclosed) throw new InputError(`${unclosed.place}: a quote is not closed; keep each link on one line.`);
  const decimalCommas = separator !== ',' && lines.some(({ text }) => /[\s;|"]\d+,\d/.test(text));
  const grouped = decimalCommas && lines.find(({ text }) => /[\s;|"][1-9]\d{0,2}\.\d{3}(?![\d.])/.test(text));
  if (grouped) {
    throw new InputError(
      `${grouped.place}: beside decimal commas, a point may mark thousands; write the number without it.`,
    );
  }
}

function rowsOf(text: string): Row[] {
  const lines = filledLines(text).filter((line) => !/^"?sep=.?"?$/i.test(line.text));
  const separator = separatorOf(lines) ?? '';
  checkLines(lines, separator);
  const pattern = separator
    ? new RegExp(`[${separator}](?: *"((?:[^"]|"")*)" *|([^${separator}]*))`, 'g')
    : /"((?:[^"]|"")*)"|(\{.*|\S+)/g;
  return lines.map((line) => ({
    ...line,
    fields: [...(separator + line.indent + line.text).matchAll(pattern)]
      .map(([, quoted, plain]) => (quoted?.replaceAll('""', '"') ?? plain).trim())
      .filter((field) => !/^(?:--|<?->)$/.test(field)),
  }));
}

function ends({ place, text }: Row, from: string | undefined, to: string | undefined): ListedLink {
  if (from && to) return { from, to };
  throw new InputError(
    `${place}: ${quote(text)} is not a link; give two nodes a line, or a file in another known format.`,
  );
}

/** After the two nodes: a bare number is a cost, and a time is a delay. NetworkX writes `{'weight': 2}`. */
function unheadedLink(row: Row): ListedLink {
  const [from, to, ...others] = row.fields.slice(row.fields.findIndex(Boolean));
  const link = ends(row, from, to);
  const rest = others.join(' ').trim();
  const values = rest.startsWith('{')
    ? (/(?<=['"]weight['"]: ?)[\d.e+-]+/.exec(rest) ?? [])
    : rest.split(/ +(?=[\d.])/);
  const [cost, ...moreCosts] = values.filter((value) => value !== '' && !/s$/i.test(value));
  const [delay, ...moreDelays] = values.filter((value) => /s$/i.test(value));
  if (moreCosts.length + moreDelays.length > 0) {
    throw new InputError(`${row.place}: its columns are unclear; add a header such as source,target,cost,delay_ms.`);
  }
  return {
    ...link,
    cost: cost === undefined ? undefined : parseCost(cost, row.place),
    delay: delay === undefined ? undefined : parseDelay(delay, row.place),
  };
}

const titlesOf = ({ fields }: Row): string[] => fields.map((field) => field.toLowerCase().replace(/[^a-z\d]/g, ''));

function isHeader(row: Row): boolean {
  const titles = titlesOf(row);
  return titles.some((title) => FROM.test(title)) && titles.some((title) => TO.test(title));
}

function headedLinks(header: Row, rows: readonly Row[]): ListedLink[] {
  const titles = titlesOf(header);
  const [from, to, cost, delay, loss] = [FROM, TO, COST, DELAY, LOSS].map((name) =>
    titles.findIndex((title) => name.test(title)),
  );
  const unit = DELAY.exec(titles[delay] ?? '')?.[1];
  const lossUnit = /%|percent|pct/i.test(header.fields[loss] ?? '') ? '%' : '';
  return rows
    .filter(({ text }) => text !== header.text)
    .map((row) => {
      const { fields, place } = row;
      if (fields.slice(titles.length).some(Boolean)) {
        throw new InputError(`${place}: it has more fields than the header; quote a field that holds the separator.`);
      }
      return {
        ...ends(row, fields[from], fields[to]),
        cost: fields[cost] ? parseCost(fields[cost], place) : undefined,
        delay: fields[delay] ? parseDelay(fields[delay], place, unit) : undefined,
        loss: fields[loss] ? parseLoss(fields[loss], place, lossUnit) : undefined,
      };
    });
}

/** One link a line, with any usual separator, and with or without a header. */
export function parseEdgeList(text: string): Listing {
  const rows = rowsOf(text);
  const at = rows.slice(0, 10).findIndex(isHeader);
  const header: Row | undefined = rows[at];
  // Nodes too may be called node1 and node2, but then another line names one of them.
  const namesNodes = (row: Row): boolean =>
    row.text !== header?.text && row.fields.slice(0, 2).some((field) => header?.fields.slice(0, 2).includes(field));
  if (header && !rows.some(namesNodes)) {
    return { nodes: undefined, links: headedLinks(header, rows.slice(at + 1)), warnings: [] };
  }
  const titled = rows.length > 1 && rows[0].fields.filter(Boolean).length === 1;
  const warnings = titled ? [`${rows[0].place}, ${quote(rows[0].text)}, was taken for a title.`] : [];
  return { nodes: undefined, links: rows.slice(Number(titled)).map(unheadedLink), warnings };
}
