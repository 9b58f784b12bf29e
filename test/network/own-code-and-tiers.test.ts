import { describe, expect, test } from 'vitest';
import { network, simulate } from '../../src/analysis.ts';
import { lruSource, Mine, moduleFile } from '../policy/own-code.ts';
import { unstale } from '../support/cli.ts';

const SMALL = { topology: 'tree:2:3', keys: 500, requests: 3000, size: 20 };
const hitsByRouter = ({ nodes }) => nodes.map(({ lookupHits }) => lookupHits);

test("a user's policy gives the results of the one that it copies", async () => {
  const { results } = await network({ ...SMALL, policy: ['lru', Mine, moduleFile(lruSource())] });
  expect(results.map(hitsByRouter)).toEqual(Array(3).fill(hitsByRouter(results[0])));
});

test.each([0, '5ms'])("a user's placement gives the results of the one that it copies (delay %s)", async (delay) => {
  class Down {
    keeps = ({ routersAbove }) => routersAbove === 0;
  }
  const file = moduleFile('export default class { keeps({ routersBelow }) { return routersBelow === 0; } }');
  const { results } = await network({ ...SMALL, delay, placement: ['lcd', Down, file] });
  expect(results.map(({ placement }) => placement)).toEqual(['lcd', 'Down', file]);
  expect(hitsByRouter(results[1])).toEqual(hitsByRouter(results[0]));
  for (const { requests, lookupHits } of results[2].nodes) expect(lookupHits > 0).toBe(requests > 0);
});

test.each([
  ['keeps() {}', 'returned undefined from keeps()'],
  ['keeps() { throw new Error("oops"); }', 'threw in keeps(): Error: oops (My-Policy.mjs:1)'],
  ['keeps() { return true; } observe() { null.x; }', 'threw in observe(): TypeError'],
  ['', 'has no method keeps()'],
])('a faulty placement is named: %s', async (body, fault) => {
  const placement = moduleFile(`export default class { ${body} }`);
  await expect(network({ ...SMALL, placement })).rejects.toThrow(`The placement ${placement} ${fault}`);
});

describe('tiers', () => {
  const run = async (options) => (await network({ ...SMALL, warmup: 1000, ...options })).results[0];

  test('setting every tier is the same as setting the whole network', async () => {
    const tiered = await run({
      topology: 'path:3',
      tier: ['1=50,fifo', '2=fifo,50', { tier: 3, size: 50, policy: 'fifo' }],
    });
    expect(hitsByRouter(tiered)).toEqual(hitsByRouter(await run({ topology: 'path:3', size: 50, policy: 'fifo' })));
  });

  test('only the routers named differ, and the later of two wins', async () => {
    const { nodes, estimatedHitRatio } = await run({ topology: 'path:3', tier: ['1=100,lfu', 'edge=5', '1=arc'] });
    expect(nodes.map(({ tier, size, policy }) => [tier, size, policy]).sort()).toEqual([
      [1, 100, 'arc'],
      [2, 20, 'lru'],
      [3, 5, 'lru'],
    ]);
    expect(estimatedHitRatio).toBeUndefined();
  });

  test('static holds as many keys as its own router has room for', async () => {
    const shared = { topology: 'path:2', policy: 'static', delay: 0 };
    const tiered = await run({ ...shared, tier: '1=100' });
    expect(tiered.hits).toBe((await run({ ...shared, size: 100 })).hits);
  });

  test.each([
    ['9=10', 'so no tier 9'],
    ['1', 'is not a tier with a size'],
    ['1=10,20', 'is not a tier with a size'],
    [{ tier: 1, sise: 5 }, 'is not a tier with a size'],
    ['1=belady', 'future requests'],
    ['1=1MiB', 'has no object sizes'],
  ])('%j is refused', (tier, message) => expect(run({ tier })).rejects.toThrow(message));
});

describe.each(Object.entries({ simulate, network }))('%s by class', (command, analyse) => {
  const catalog = () => moduleFile('name,keys,rate,updates\ncold,400,0.1,none\nhot,10,6,exp:1s\n', 'catalog.csv');

  test("the classes add up to the whole, and each has its own keys' figures", async () => {
    const options = { catalog: catalog(), requests: 5000, size: 10, policy: 'static', byClass: true };
    const [{ classes, requests, hits, staleHits }] = (await analyse(options)).results;
    expect(classes).toMatchObject([
      { name: 'hot', keys: 10, hits, staleHits },
      { name: 'cold', keys: 400, hits: 0, staleHits: 0 },
    ]);
    expect(staleHits).toBeGreaterThan(0);
    expect(classes[0].requests + classes[1].requests).toBe(requests);
    expect(classes[0].requestShare).toBeCloseTo(0.6, 1);
  });

  test('CSV has a row for each class', async () => {
    const { stdout } = await unstale([command, '--catalog', catalog(), '--requests', '1k', '--by-class', '--csv']);
    expect(stdout).toMatch(/^.*,name,keys,requestShare,.*\n.*,hot,10,.*\n.*,cold,400,.*\n$/);
  });

  test('it needs a catalog', () =>
    expect(analyse({ byClass: true })).rejects.toThrow('needs the classes of a catalog'));
});

test('the estimate for lfru-paper does not depend on which partitions fill first', async () => {
  const { results } = await network({ ...SMALL, policy: 'lfru-paper,lfru-paper:fill=privileged' });
  expect(results[1].estimatedHitRatio).toBe(results[0].estimatedHitRatio);
});

test("a warm-up follows the requests that load a captured server's keys, as it does in simulate", async () => {
  const lines = [...'abcabcab'].map((key, index) => `${1700000000 + index}.000000 [0 127.0.0.1:1] "GET" "${key}"`);
  const options = { trace: moduleFile(`${lines.join('\n')}\n`, 'monitor.log'), warmup: 2 };
  const [{ requests, hits }] = (await simulate(options)).results;
  expect([requests, hits]).toEqual([6, 6]);
  expect((await network({ ...options, topology: 'path:1' })).results[0]).toMatchObject({ requests, hits, warmup: 5 });
});
