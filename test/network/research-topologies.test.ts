import { describe, expect, test } from 'vitest';
import { network } from '../../src/analysis/network.ts';
import { parseOptions } from '../../src/base/options.ts';
import { openTopology, TOPOLOGY_OPTIONS } from '../../src/network/topology/open.ts';
import { parseGraph } from '../../src/network/topology/parse.ts';
import { scratchFile } from '../support/files.ts';

const open = (options) => openTopology(parseOptions('open', TOPOLOGY_OPTIONS, options), 1);
const valuesOf = (text, path) => parseGraph(text, path).graph.links.map(({ cost, delay, loss }) => [cost, delay, loss]);
const ndnsim = (errors) => `router\na\nb\nlink\na b 1Mbps 1 0ms 10 ${errors}`;
const RATE = 'ns3::RateErrorModel';

const MAP = `1 @Lyon,+France + bb\t(2) &1 -> <2> <3> {-9} =one.example r0
2 @?  \t(1) -> <1> \t=(null) r1
3 @Turin,+Italy  bb\t(1) -> <1>  =three.example! r0
4 @Bern + \t(0) ->   =four.example r0
-9 =192.0.2.1 r1
#in 1, saw 2 links`;
const intra = (first, second) =>
  `Lyon,+France1 Bern2 ${first}\nBern2 Lyon,+France1 ${first}\nBern2 La+Spezia,+Italy3 ${second}\n`;

describe('Rocketfuel', () => {
  test('a map gives its own routers, and each link once', () => {
    const { graph, warnings } = parseGraph(MAP);
    expect([graph.routers, graph.links.length]).toEqual([['1', '2', '3'], 2]);
    expect(warnings).toEqual([
      'left out 1 router of other networks.',
      expect.stringMatching(/left out 1, such as "4"/),
    ]);
    expect(parseGraph(MAP.split('\n')[0]).warnings).toEqual([expect.stringMatching(/2 neighbours.*cut short/)]);
  });

  test('the name of an .intra file says what its numbers are', () => {
    const text = intra(7, 2.5);
    expect(parseGraph(text, 'latencies/weights.intra')).toMatchObject({
      graph: { routers: ['Lyon,+France1', 'Bern2', 'La+Spezia,+Italy3'], links: [{ cost: 7, delay: undefined }, {}] },
      warnings: [],
    });
    expect(valuesOf(text, '1221.latencies.intra')).toEqual([
      [7, 0.007, undefined],
      [2.5, 0.0025, undefined],
    ]);
    expect(parseGraph(text).warnings).toEqual([expect.stringMatching(/read as weights/)]);
  });

  test('weights and latencies join, and names with commas place origins', async () => {
    const [weights, latencies] = [
      scratchFile(intra(3, 4), 'weights.intra'),
      scratchFile(intra(7, 1), 'latencies.intra'),
    ];
    for (const topology of [`${weights},${latencies}`, `${latencies},${weights}`]) {
      const { links } = (await open({ topology, originAt: 'La+Spezia,+Italy3,Lyon,+France1' })).topology;
      expect(links).toMatchObject([{ cost: 3, delay: 0.007 }, { cost: 4, delay: 0.001 }, { a: 2 }, { a: 0 }]);
    }
    await expect(open({ topology: `${weights},${weights}` })).rejects.toThrow('exactly one');
    const other = scratchFile('Oslo,+Norway1 Bern2 1', 'latencies.intra');
    await expect(open({ topology: `${weights},${other}` })).rejects.toThrow('only one of them has the link');
    await expect(open({ topology: `${weights},${scratchFile(MAP)}` })).rejects.toThrow('give one file');
  });
});

test("Mini-NDN's links have delays and losses in percent, and its names have no case", () => {
  const text = `; ours\n[nodes]\nLyon: _ radius=0.5\nb:\n[switches]\ns1: _\n[links]
lyon:B delay=10ms bw=10 loss=0.5\nb:s1 delay=500 jitter=1ms\n[faces]\nlyon:b cost=3`;
  const { graph, warnings } = parseGraph(text);
  expect(graph.routers).toEqual(['Lyon', 'b', 's1']);
  expect(valuesOf(text)).toEqual([
    [10, 0.01, 0.005],
    [0.5, 0.0005, undefined],
  ]);
  expect(warnings.join()).toMatch(/became routers: 1 node.*\[faces\].*jitter/);
});

test.each([
  [ndnsim(`${RATE},ErrorUnit=ERROR_UNIT_PACKET,ErrorRate=0.25`), 0.25, /^$/],
  [ndnsim(`${RATE},ErrorRate=1e-4`), 1 - 0.9999 ** 1100, /1100 bytes/],
  [ndnsim(`${RATE},ErrorRate=1e-5,ErrorUnit=ERROR_UNIT_BIT`), 1 - 0.99999 ** 8800, /1100 bytes/],
  [ndnsim(`${RATE},ErrorRate=0.5,IsEnabled=false`), 0, /^$/],
  [ndnsim('ns3::BurstErrorModel,ErrorRate=0.1'), 0, /BurstErrorModel" lose nothing/],
  ['source,target,loss\na,b,2%', 0.02, /^$/],
  ['source;target;Loss (%)\na;b;0,5', 0.005, /^$/],
  ['graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 loss 1 ] ]', 0, /loss is not read/],
])('%j has its loss read, or says why not', (text, loss, warning) => {
  const { graph, warnings } = parseGraph(text);
  expect(graph.links[0].loss ?? 0).toBeCloseTo(loss, 10);
  expect(warnings.join()).toMatch(warning);
});

test.each([
  [`${MAP}\n5 @Oslo (2) -> <1> <`, /line 7.*cut short/],
  [`${intra(1, 1)}Bern2 Oslo4`, /line 4.*not a Rocketfuel link/],
  [intra(1, 'far'), /line 3, cost/],
  ['[nodes]\na: _', /no \[links\]/],
  ['[nodes]\na: _\n[links]\na delay=1ms', /line 4.*not a link/],
  ['[nodes]\na: _\n[links]\na:b', /"b", which is not among the nodes/],
  ['[nodes]\na: _\nb: _\n[links]\na:b loss=101', /line 5, loss/],
  [ndnsim(`${RATE},ErrorRate=2`), /line 5, loss/],
  [ndnsim(`${RATE},ErorRate=0.1`), /line 5.*no "ErorRate"/],
  [ndnsim(`${RATE},ErrorUnit=packet`), /line 5.*no "packet"/],
])('%j is refused with its cause', (text, cause) => {
  expect(() => parseGraph(text)).toThrow(cause);
});

test("a file's loss falls on its own link, even with no delay, unless --loss replaces it", async () => {
  const topology = scratchFile(ndnsim(`${RATE},ErrorUnit=ERROR_UNIT_PACKET,ErrorRate=1`));
  const options = { topology, originAt: 'a', keys: 1e6, zipf: 0, requests: 1000, warmup: 0, delay: 0 };
  const failed = async (more) => (await network({ ...options, ...more })).results[0].failedRequests;
  // Half of the clients are behind the link.
  expect(Math.abs((await failed({})) - 500)).toBeLessThan(60);
  expect(await failed({ loss: 0 })).toBe(0);
});
