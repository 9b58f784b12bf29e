import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.ts';
import { parseOptions } from '../../src/base/options.ts';
import { centralityRanks } from '../../src/network/topology/centrality.ts';
import { openTopology, TOPOLOGY_OPTIONS } from '../../src/network/topology/open.ts';
import { parseGraph } from '../../src/network/topology/parse.ts';
import { routeTrees } from '../../src/network/topology/routes.ts';
import { scratchFile } from '../support/files.ts';
import { sharedPath, sharedTest } from '../support/shared.ts';

const openWith = (options) => openTopology(parseOptions('open', TOPOLOGY_OPTIONS, options), 1);
const open = async (topology, options = {}) => (await openWith({ topology, ...options })).topology;
const hostsOf = ({ routers, links }) => links.filter(({ b }) => b >= routers.length).map(({ a }) => routers[a]);

function linksOf(text) {
  const { routers, links } = parseGraph(text).graph;
  return links.map(({ a, b, cost, delay }) =>
    [[routers[a], routers[b]].sort().join('-'), cost, delay && `${delay}s`].filter(Boolean).join(' '),
  );
}

const GML = `Creator "me" # a comment
graph [ directed 1
  node [ id 1 label "A &amp; B" graphics [ id 9 ] ] node [ id 2 label "C" ] node [ id 3 ]
  edge [ source 1 target 2 ] edge [ target 3 source 2 ] ]`;
const GRAPHML = `<?xml version="1.0"?><graphml><key id="d0" for="node" attr.name="label"/><graph>
  <node id="1"><data key="d0">A &amp; B</data></node><node id="2"><data key="d0">C</data></node><node id="3"/>
  <edge source="1" target="2"/><edge source="2" target="3"/></graph></graphml>`;
const NDNSIM = 'router\n# node city y x\na NA 0 0\nb NA 0 1\nc\n\nlink\na b 1Mbps 2.5 10ms 20\nb c\n';

describe('generated topologies', () => {
  test('a tree has its origin at the root and its clients at the leaves', async () => {
    const tree = await open('tree:2:4');
    expect([tree.routers.length, tree.clients.length, hostsOf(tree)]).toEqual([30, 16, ['0', '1']]);
  });

  test('ba puts five origins behind hubs, and repeats from its seed', async () => {
    const network = await open('ba:100');
    const degree = (name) => network.links.filter(({ a, b }) => a === Number(name) || b === Number(name)).length;
    expect(network.links).toHaveLength(197 + 5);
    // The mean router has four links.
    expect(hostsOf(network).reduce((sum, name) => sum + degree(name), 0)).toBeGreaterThan(5 * 12);
    expect(await open(' BA : 100')).toEqual(network);
  });

  test('centrality counts clients and origins', async () => {
    expect(centralityRanks(await open('path:5'))).toEqual([1, 2, 3, 2, 1]);
  });

  test('origins go where they are asked for', async () => {
    expect(hostsOf(await open('abilene', { originAt: 'seattle, New York' }))).toEqual(['Seattle', 'New York']);
    await expect(open('abilene', { originAt: 'Paris' })).rejects.toThrow(/no router is called "Paris"/);
  });
});

test('routes take the cheapest path', async () => {
  const topology = await open(scratchFile('a b 10\na c 1\nc b 1'), { originAt: 'b' });
  expect([...routeTrees(topology)[0].parents].slice(0, 3)).toEqual([2, 3, 1]);
});

describe('files', () => {
  test.each([GML, GRAPHML])('GML and GraphML give labels and links', (text) => {
    expect(linksOf(text)).toEqual(['A & B-C', '3-C']);
  });

  test.each([
    NDNSIM,
    NDNSIM.replace('10ms', '10 ms').replace('router', 'Router '),
    'a b 2.5 10ms\nb c',
    '\ta b 2.5 10ms\n\tb c',
    'cost\tfrom\tto\tdelay\n2.5\ta\tb\t10ms\n\tb\tc',
    '% a comment\na -- b  2.5 10 ms # fast\n\nb -> c\n',
    'Backbone\na,b,2.5,10ms\n,,,\nb,c,,',
    'sep=;\nOur network;;;\n Delay (ms) ;"Target";SOURCE;Cost\n10;b;a;2,5\n;c;b;',
    'node1\tnode2\tweight\tlatency\na\tb\t2.5\t0.01s\nb\tc',
  ])('%j gives a cost and a delay', (text) => {
    expect(linksOf(text)).toEqual(['a-b 2.5 0.01s', 'b-c']);
  });

  test('names are text', () => {
    expect(linksOf('007 7\n7 "New York"\n7 __proto__')).toEqual(['007-7', '7-New York', '7-__proto__']);
    expect(linksOf('node1 node2\nnode2 node3')).toEqual(['node1-node2', 'node2-node3']);
    expect(linksOf("1 2 {'weight': 3, 'colour': 'red'}\n2 3 {}")).toEqual(['1-2 3', '2-3']);
  });

  test('a value that only some links have is reported', () => {
    expect(parseGraph('a b 2\nb c').warnings).toEqual(['the default cost was used for 1 link with none.']);
  });

  test('UTF-16 with CRLF reads the same', async () => {
    const saved = Buffer.from(`\ufeff${NDNSIM.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(await open(scratchFile(saved))).toEqual(await open(scratchFile(NDNSIM)));
  });

  test('loops, parallel links, other parts and repeated labels are reported', () => {
    const nodes = ['A', 'A', 'B', 'Far'].map((label, id) => `node [ id ${id} label "${label}" ]`);
    const edges = ['0 1', '1 0', '1 2', '2 2'].map((pair) => `edge [ source ${pair.replace(' ', ' target ')} ]`);
    const { graph, warnings } = parseGraph(`graph [ ${nodes.join(' ')} ${edges.join(' ')} ]`);
    expect(graph.routers).toEqual(['A#0', 'A#1', 'B']);
    expect(graph.links).toHaveLength(2);
    expect(warnings.join(' ')).toMatch(
      /1 link from a node to itself.*1 parallel link.*left out 1, such as "Far".*2 nodes have repeated/,
    );
  });

  test.each([
    ['', /no nodes/],
    ['a b\nc\nd e', /line 2.*not a link/],
    ['a b fast', /line 1, cost/],
    ['a b 1 2', /columns are unclear/],
    ['source,target,delay\na,b,5', /line 2.*no unit/],
    ['source;target;cost\na;b;1,500', /decimals or thousands/],
    ['a;b;1,5\nb;c;1.200', /line 2.*may mark thousands/],
    ['a,"b\nc",1', /line 1.*quote is not closed/],
    ['{"nodes": []}', /JSON/],
    ['router\na\nb', /no "link" section/],
    ['router\na\nlink\na b', /"b", which is not among the nodes/],
    [GML.slice(0, -2), /cut short/],
    [GRAPHML.slice(0, -20), /cut short/],
    [GRAPHML.replace('id="3"', 'id="2"'), /two nodes have the id "2"/],
    ['<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', /entities/],
    ['<html></html>', /0 GraphML graphs/],
  ])('%j is refused with its cause', (text, cause) => {
    expect(() => parseGraph(text)).toThrow(cause);
  });

  test('a damaged file is read or refused, and nothing else', () => {
    const sample = fc.constantFrom(GML, GRAPHML, NDNSIM, 'source,target,cost\n"a",b,1\nb,c,2');
    const edit = fc.tuple(
      fc.nat(300),
      fc.nat(8),
      fc.string({ unit: fc.constantFrom(...'<>[]"\n ,;#&{a1/'), maxLength: 3 }),
    );
    fc.assert(
      fc.property(sample, fc.array(edit, { maxLength: 4 }), (original, edits) => {
        const text = edits.reduce(
          (text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut),
          original,
        );
        try {
          expect(parseGraph(text).graph.routers.length).toBeGreaterThan(0);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { numRuns: 2000 },
    );
  });

  sharedTest('the public topologies load', async () => {
    const expected = {
      'Abilene.gml': [11, 14, 0],
      'Abilene.graphml': [11, 14, 0],
      'ndnsim-abilene.txt': [11, 14, 0],
      'Geant2012.graphml': [40, 61, 0],
      'Kdl.gml': [754, 895, 2],
      'Ntt.graphml': [32, 63, 2],
    };
    for (const [file, counts] of Object.entries(expected)) {
      const { topology, warnings } = await openWith({ topology: sharedPath(`topologies/${file}`) });
      expect([new Set(topology.routers).size, topology.links.length - 1, warnings.length], file).toEqual(counts);
    }
  });
});
