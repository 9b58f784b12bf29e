import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { unstale } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';

test('the demo shows each edition in turn, and leaves nothing behind', async () => {
  const TMPDIR = scratchFolder();
  const { code, stdout, stderr } = await unstale(['ndn', 'demo'], { env: { TMPDIR } });
  expect([code, stderr, readdirSync(TMPDIR)]).toEqual([0, '', []]);
  expect(stdout.match(/\w+(?= edition")|not found|no answer/g).join()).toBe(
    'first,first,second,not found,third,no answer',
  );
});
