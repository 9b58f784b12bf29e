import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { fixture, load, words } from './built.ts';

const ERRORS = 'InputError BusUnavailableError CacheClosedError LoadTimeoutError UnconfirmedWriteError';
const EXPORTS = {
  unstale: `Cache createCache httpOrigin memoryBus clusterBus ${ERRORS}`,
  'unstale/analysis': 'plan simulate predict inspect generate network reproduce windowSizes downloadDelay InputError',
  'unstale/redis': 'redisBus',
  'unstale/ndn': 'startOrigin startRouter',
};

test.each(Object.entries(EXPORTS))('%s exports what it did', (entry, names) => {
  expect(words(names).filter((name) => typeof load(entry)[name] !== 'function')).toEqual([]);
});

test.each(words(ERRORS))('%s is an Error of that name', (name) => {
  const error = new (load('unstale')[name])('why', { cause: 'deeper' });
  expect(error).toBeInstanceOf(Error);
  expect(error).toMatchObject({ name, message: 'why', cause: 'deeper' });
});

test('one InputError serves both entries, and an unconfirmed write keeps its result', () => {
  const { InputError, UnconfirmedWriteError } = load('unstale');
  expect(load('unstale/analysis').InputError).toBe(InputError);
  expect(new UnconfirmedWriteError('why', { result: 7 }).result).toBe(7);
});

test('programs written against the released types compile', () => {
  const args = [load.resolve('typescript/bin/tsc'), '--project', fixture('types')];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect(stdout + stderr).toBe('');
  expect(status).toBe(0);
});
