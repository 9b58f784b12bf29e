import { expect, test, vi } from 'vitest';
import { plan } from '../../src/analysis/plan.ts';
import { planText } from '../../src/cli/plan-text.ts';
import { currentTerminal } from '../../src/cli/terminal.ts';

const planned = await plan({ keys: 1000, updates: 'exp:1m', policy: 'lru' });

test.each([
  ['a terminal gets blocks and colour', true, {}, [true, true]],
  ['NO_COLOR keeps the blocks', true, { NO_COLOR: '1' }, [true, false]],
  ['a dumb terminal gets neither', true, { TERM: 'dumb' }, [false, false]],
  ['a pipe gets neither', false, {}, [false, false]],
])('%s', (_, isTTY, env, expected) => {
  vi.stubGlobal('process', { stdout: { isTTY, columns: 32 }, env });
  const terminal = currentTerminal();
  vi.unstubAllGlobals();
  const text = planText(planned, terminal).join('\n');
  expect([text.includes('█'), text.includes('\x1b[')]).toEqual(expected);
  if (!expected[1]) expect(Math.max(...text.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(32);
});
