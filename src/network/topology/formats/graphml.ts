import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { InputError } from '../../../base/errors.ts';
import { type Listing, required, unreadAttributes } from './listing.ts';

/** Child elements by name, attributes under `@name`, and text under `#text`. */
interface Element {
  readonly [name: string]: readonly Element[] | string | undefined;
}

export function isXml(text: string): boolean {
  return text.trimStart().startsWith('<');
}

function children(element: Element | undefined, name: string): readonly Element[] {
  const found = element?.[name];
  return Array.isArray(found) ? found : [];
}

function textOf(element: Element | undefined, name: string): string | undefined {
  const found = element?.[name];
  return typeof found === 'string' ? found : undefined;
}

function parseXml(text: string): Element {
  if (text.includes('<!ENTITY'))
    throw new InputError('this XML defines entities, which GraphML has no use for; remove them.');
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    throw new InputError(`line ${verdict.err.line}: this XML is broken or cut short: ${verdict.err.msg.slice(0, 100)}`);
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    removeNSPrefix: true,
    parseTagValue: false,
    htmlEntities: true,
    isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  });
  try {
    return parser.parse(text);
  } catch (error) {
    throw new InputError(`this XML cannot be read: ${(error as Error).message.slice(0, 100)}`);
  }
}

export function parseGraphml(text: string): Listing {
  const [root] = children(parseXml(text.trimStart()), 'graphml');
  const graphs = children(root, 'graph');
  if (graphs.length !== 1)
    throw new InputError(`this XML holds ${graphs.length} GraphML graphs; give a file with one.`);
  const keysFor = (owner: string): Element[] => children(root, 'key').filter((key) => key['@for'] === owner);
  const nameOf = (key: Element): string => textOf(key, '@attr.name') ?? '';
  const labelKey = keysFor('node').find((key) => /^(?:label|name)$/i.test(nameOf(key)))?.['@id'];
  return {
    nodes: children(graphs[0], 'node').map((node, index) => ({
      id: required(textOf(node, '@id'), 'id', `node ${index + 1}`),
      label: textOf(
        children(node, 'data').find((data) => data['@key'] === labelKey),
        '#text',
      ),
    })),
    links: children(graphs[0], 'edge').map((edge, index) => ({
      from: required(textOf(edge, '@source'), 'source', `edge ${index + 1}`),
      to: required(textOf(edge, '@target'), 'target', `edge ${index + 1}`),
    })),
    warnings: unreadAttributes(keysFor('edge').map(nameOf)),
  };
}
