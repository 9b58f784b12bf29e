import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan, simulate } from '../../src/analysis.ts';
import { Cache, createCache, InputError } from '../../src/index.ts';
import { startRouter } from '../../src/ndn.ts';
import { ALL_NAMES, parsePolicy } from '../../src/policy/catalog.ts';
import { checkPolicy } from '../../src/policy.ts';
import { unstale, unstaleJson } from '../support/cli.ts';
import { figures, lruSource, Mine, moduleFile } from './own-code.ts';

const SMALL = { keys: 500, requests: 5000, size: 20, updates: 'exp:10s', freshness: 'remove' };

function failing(call) {
  const Broken = class Broken extends Mine {};
  Broken.prototype[call] = () => {
    throw new RangeError('oops');
  };
  return Broken;
}

describe('in a replay', () => {
  test('a class and a module give the results of the policy that they copy', async () => {
    const file = moduleFile(lruSource());
    const { results } = await simulate({ ...SMALL, policy: [`lru,${file}`, Mine], perKey: 2 });
    expect(results.map(({ policy }) => policy)).toEqual(['lru', file, 'Mine']);
    expect(results.map(figures)).toEqual(Array(3).fill(figures(results[0])));
  });

  test("a class is given the public context, and nothing of the replay's own", async () => {
    let given;
    class Looking extends Mine {
      constructor(context) {
        super(context);
        given = Object.keys(context);
      }
    }
    await simulate({ ...SMALL, policy: Looking });
    expect(given).toEqual(['entries', 'random', 'foresight', 'keyValue']);
  });

  test('classes with one name, or with the name of a built-in policy, are told apart', async () => {
    const Fifo = {
      Mine: class extends Mine {
        use() {}
      },
    }.Mine;
    const { results } = await simulate({ ...SMALL, policy: [Mine, Fifo, class Arc extends Mine {}, 'lru,fifo'] });
    expect(results.map(({ policy }) => policy)).toEqual(['Mine', 'Mine#2', 'custom-Arc', 'lru', 'fifo']);
    const [lru, fifo] = results.slice(3).map(({ hits }) => hits);
    expect(lru).not.toBe(fifo);
    expect(results.slice(0, 3).map(({ hits }) => hits)).toEqual([lru, fifo, lru]);
  });

  test('a module may be CommonJS, or await at its top level', async () => {
    const common = moduleFile(lruSource().replace('export default', 'module.exports ='), 'mine.cjs');
    const waiting = moduleFile(lruSource('', 'const Policy = await Promise.resolve(class {});'));
    const { results } = await unstaleJson([
      'simulate',
      '--requests',
      '5k',
      '--size',
      '20',
      '--policy',
      `lru,${common},${waiting}`,
    ]);
    expect(results.map(figures)).toEqual(Array(3).fill(figures(results[0])));
    expect(() => new Cache({ policy: waiting })).toThrow(/My-Policy.mjs awaits at its top level; import it yourself/);
  });

  test("a plan's config for a module opens a cache that runs it", async () => {
    const file = moduleFile(lruSource('admit() { return globalThis.admitsNothing !== true; }'));
    const { recommended } = await plan({ ...SMALL, policy: file });
    expect(recommended.config.policy).toBe(file);
    const cache = await createCache({ ...recommended.config, load: (key) => key });
    await cache.get('kept');
    globalThis.admitsNothing = true;
    await cache.get('refused');
    delete globalThis.admitsNothing;
    expect(cache.stats().entries).toBe(1);
    await cache.close();
  });

  test.each(['use', 'miss', 'admit', 'victim', 'evict', 'insert', 'remove', 'grow'])(
    'a throw in %s is named',
    async (call) => {
      const error = await simulate({ ...SMALL, policy: failing(call) }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toContain(`The policy Broken threw in ${call}(): RangeError: oops (own-policy.test.ts:`);
      expect(error.cause).toBeInstanceOf(RangeError);
    },
  );

  test.each([
    [lruSource('victim() { return -1; }'), 'returned -1 from victim()'],
    [lruSource('victim() {}'), 'returned undefined from victim()'],
    [lruSource("victim() { return '0'; }"), 'returned "0" from victim()'],
    [lruSource('victim() { return 0.5; }'), 'returned 0.5 from victim()'],
    [lruSource('admit() {}'), 'returned undefined from admit()'],
    [lruSource('async use() {}'), 'has an async use()'],
    [lruSource('use() { return Promise.reject(new Error()); }'), 'returned a promise from use()'],
    [lruSource('victim() { return Object.create(null); }'), 'returned an object from victim()'],
    [lruSource('constructor() { throw 7; }'), 'threw in constructor(): "7"'],
    ['export default class {}', 'has no method use()'],
    ['export class Mine {}', 'is not a class'],
    ['export default class {', 'cannot be loaded: SyntaxError'],
  ])('a faulty module is named, with its fault (%#)', async (text, fault) => {
    await expect(simulate({ ...SMALL, policy: moduleFile(text) })).rejects.toThrow(`My-Policy.mjs ${fault}`);
  });

  test("an error in loading cites no line but the user's", async () => {
    const cite = async (text) => (await unstale(['simulate', '--policy', moduleFile(text)])).stderr;
    expect(await cite('export default class {')).toMatch(/SyntaxError: Unexpected end of input\n$/);
    expect(await cite('\nnull.field; export default class {}')).toMatch(/\(My-Policy.mjs:2\)\n$/);
  });

  test('a timer that a module leaves running does not hold the command open', async () => {
    const file = moduleFile(`${lruSource()}\nsetInterval(() => {}, 1000);`);
    const { results } = await unstaleJson(['simulate', '--requests', '5k', '--size', '20', '--policy', file]);
    expect(results).toHaveLength(1);
  });

  test.each([lruSource('use() { process.exit(0); }'), `await new Promise(() => {}); ${lruSource()}`])(
    'a module that ends the run is named (%#)',
    async (text) => {
      const file = moduleFile(text);
      const { code, stderr } = await unstale(['simulate', '--requests', '5k', '--size', '20', '--policy', file]);
      expect([code, stderr]).toEqual([2, expect.stringContaining(`ended early: ${file} called process.exit()`)]);
    },
  );

  test('a missing module is bad input', async () => {
    const { code, stderr } = await unstale(['simulate', '--policy', 'lru,./Absent.mjs']);
    expect([code, stderr]).toEqual([2, expect.stringContaining('--policy: ./Absent.mjs does not exist in ')]);
  });
});

describe('a priority function', () => {
  test("sees a trace's keys, and gets the hits that it gets in the live cache", async () => {
    const favouring = (name) => ({ name: 'lfru', priority: (_, { key }) => (key === name ? 2 : 1) });
    const keys = Array.from({ length: 3000 }, (_, index) => `k${Math.floor(((index * 0.618) % 1) ** 2 * 12)}`);
    const policies = ['k0', 'k3'].map((name) => ({ ...favouring(name), window: 20 }));
    const file = moduleFile(`key\n${keys.join('\n')}\n`, 'trace.csv');
    const { results } = await simulate({ trace: file, size: 2, policy: policies });
    const live = policies.map((policy) => {
      const cache = new Cache({ size: 2, policy });
      return keys.filter((key) => cache.get(key) ?? void cache.set(key, true)).length;
    });
    expect(results.map(({ hits }) => hits)).toEqual(live);
    expect(live[0]).not.toBe(live[1]);
  });

  test('may come from a module, whose path keeps its letter case', async () => {
    const file = moduleFile('export default (priority, { requests }) => priority / (requests + 1);', 'Rare.mjs');
    const rare = { name: 'lfru', priority: (priority, { requests }) => priority / (requests + 1) };
    const { results } = await simulate({ ...SMALL, policy: [`LFRU:Priority=${file}`, rare, 'lfru'] });
    expect(results[0].policy).toBe(`lfru:priority=${file}`);
    expect(results[0].hits).toBe(results[1].hits);
    expect(results[0].hits).not.toBe(results[2].hits);
  });

  test('that returns no number is named', async () => {
    const policy = { name: 'lfru', priority: function forgetful() {} };
    await expect(simulate({ ...SMALL, policy })).rejects.toThrow(
      'The priority function forgetful returned undefined from priority()',
    );
  });
});

describe('in the live cache', () => {
  test.each(['use', 'miss', 'admit', 'victim', 'evict', 'insert', 'remove', 'grow', 'reweigh'])(
    'after a throw in %s, reads fail with its name, and the cache can still be emptied',
    (call) => {
      const cache = new Cache({ size: '10B', sizeOf: (value) => value, policy: failing(call) });
      const work = () => {
        for (let key = 0; key < 9; key++) {
          cache.get(key);
          cache.set(key, 3).set(key, 5);
        }
      };
      expect(work).toThrow(`The policy Broken threw in ${call}()`);
      expect(() => cache.get('other')).toThrow(`threw in ${call}()`);
      cache.clear();
      expect(cache.size).toBe(0);
    },
  );

  test('an invalidation is carried out although the policy throws in it', async () => {
    const cache = await createCache({ freshness: 'remove', policy: failing('remove'), load: (key) => key });
    await cache.getMany(['a', 'b']);
    await cache.invalidate(['a', 'b']);
    expect(cache.stats().entries).toBe(0);
    await expect(cache.get('a')).rejects.toThrow('The policy Broken threw in remove()');
    await cache.close();
  });

  test('a get that needs a victim rejects if the policy names none', async () => {
    const cache = await createCache({
      size: 1,
      policy: moduleFile(lruSource('victim() { return 9; }')),
      load: (key) => key,
    });
    await cache.get('a');
    await expect(cache.get('b')).rejects.toThrow('My-Policy.mjs returned 9 from victim()');
    await cache.close();
  });
});

describe('checkPolicy', () => {
  test.each(ALL_NAMES.filter((name) => !parsePolicy(name).foresees))('passes %s', (name) => {
    checkPolicy(function BuiltIn(context) {
      return parsePolicy(name).create(context);
    });
  });

  test.each([
    [
      'keeps a removed entry',
      class extends Mine {
        remove() {}
        evict(slot) {
          this.order.delete(slot);
        }
      },
      /from victim\(\)/,
    ],
    [
      'forgets an entry in victim',
      class extends Mine {
        victim() {
          const slot = super.victim();
          this.order.delete(slot);
          return slot;
        }
      },
      /from victim\(\)/,
    ],
    [
      'allocates for its capacity',
      class extends Mine {
        constructor({ entries }) {
          super();
          this.counts = new Array(entries.capacity);
        }
      },
      /constructor.*size 1000000000000/,
    ],
    [
      'draws unseeded numbers',
      class extends Mine {
        victim() {
          return [...this.order][Math.floor(Math.random() * this.order.size)];
        }
      },
      /run again/,
    ],
  ])('fails a policy that %s', (_, Class, message) => {
    expect(() => checkPolicy(Class)).toThrow(message);
  });
});

test.each(['segmented.mjs', 'second-request.mjs'])('the guide prints examples/%s as it is', (name) => {
  const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
  expect(read('docs/guides/own-policy.md')).toContain(read(`examples/${name}`));
});

test("the guide shows its comparison's real output", async () => {
  const root = new URL('../..', import.meta.url);
  const guide = readFileSync(new URL('docs/guides/own-policy.md', root), 'utf8');
  const [, command, shown] = /```sh\nunstale (.*?)\n```\n\n```text\n(.*?)```/s.exec(guide);
  expect((await unstale(command.split(' '), { cwd: root })).stdout).toContain(shown);
});

test("a plan measures a log's routes under a user's policy", async () => {
  const options = { trace: 'examples/access.log.gz', size: 200, freshness: 'ttl-miss:1m', maxStale: 1 };
  const [own, ours] = [await plan({ ...options, policy: Mine }), await plan({ ...options, policy: 'lru' })];
  expect(ours.recommended.routes.length).toBeGreaterThan(2);
  expect(own.recommended.routes).toEqual(ours.recommended.routes);
});

test('createCache and a router wait for a module that awaits at its top level', async () => {
  const waiting = () => moduleFile(lruSource('', 'const Policy = await Promise.resolve(class {});'));
  const cache = await createCache({ policy: waiting(), load: (key) => key });
  expect(await cache.get('a')).toBe('a');
  await cache.close();
  const router = await startRouter({ policy: waiting(), listen: 0 });
  expect(router.stats().entries).toBe(0);
  await router.close();
});
