import { InputError } from '../../../base/errors.ts';
import { quote } from '../../../base/text.ts';
import { type Listing, required, unreadAttributes } from './listing.ts';

const TOKEN = /#.*|"[^"]*"?|[[\]]|[^\s[\]"]+/g;
const ENTITIES: Record<string, string> = { amp: '&', quot: '"', lt: '<', gt: '>' };

type Fields = Map<string, string>;

export function isGml(text: string): boolean {
  return /(?:^|\s)graph\s*\[/i.test(text);
}

function unquoted(token: string): string {
  if (!token.startsWith('"')) return token;
  return token
    .slice(1, -1)
    .replace(/&(?:#(\d{1,5})|(amp|quot|lt|gt));/g, (_, code, name) => ENTITIES[name] ?? String.fromCodePoint(code))
    .trim();
}

/** The plain fields of each list directly inside `graph`, by the list's key. */
function blocksOf(text: string): { kind: string; fields: Fields }[] {
  const blocks: { kind: string; fields: Fields }[] = [];
  const open: string[] = [];
  let key: string | undefined;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token.startsWith('#')) continue;
    if (token === ']') {
      if (open.pop() === undefined) throw new InputError('this GML has a "]" that closes nothing; check the file.');
    } else if (token === '[') {
      open.push(key ?? '');
      if (open.length === 2 && open[0] === 'graph') blocks.push({ kind: open[1], fields: new Map() });
    } else if (key === undefined || open.length === 0) {
      key = token.toLowerCase();
      continue;
    } else if (open.length === 2 && open[0] === 'graph') blocks.at(-1)?.fields.set(key, unquoted(token));
    key = undefined;
  }
  if (open.length > 0) throw new InputError(`this GML ends inside ${quote(open.at(-1))}; the file may be cut short.`);
  return blocks;
}

export function parseGml(text: string): Listing {
  const blocks = blocksOf(text);
  const [nodes, edges] = ['node', 'edge'].map((wanted) =>
    blocks.filter(({ kind }) => kind === wanted).map(({ fields }) => fields),
  );
  return {
    nodes: nodes.map((node, index) => ({
      id: required(node.get('id'), 'id', `node ${index + 1}`),
      label: node.get('label'),
    })),
    links: edges.map((edge, index) => ({
      from: required(edge.get('source'), 'source', `edge ${index + 1}`),
      to: required(edge.get('target'), 'target', `edge ${index + 1}`),
    })),
    warnings: unreadAttributes(edges.flatMap((edge) => [...edge.keys()])),
  };
}
