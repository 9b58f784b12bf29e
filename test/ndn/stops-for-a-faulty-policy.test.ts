import { once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { InputError } from '../../src/index.ts';
import { createData } from '../../src/ndn/wire/network-packets.ts';
import { lruSource, Mine, moduleFile } from '../policy/own-code.ts';
import { interest, peer, router, sandwich, scriptedUpstream, until } from './support/network.ts';
import { routerProcess } from './support/processes.ts';

function throwingIn(call) {
  class Broken extends Mine {}
  Broken.prototype[call] = () => {
    throw new RangeError('oops');
  };
  return Broken;
}

/** Makes a store of one entry miss, insert, hit and evict, until the router hangs up. */
async function readUntilClosed(up, down) {
  const closed = down.closed.then(() => true);
  const answer = async () => {
    for (;;) up.send({ data: createData((await up.next((frame) => frame.interest)).interest.name, Buffer.alloc(1)) });
  };
  void answer();
  for (const last of 'aabcd') if ((await Promise.race([down.ask(`/demo/${last}`), closed])) === true) return;
  throw new Error('the router is still answering');
}

test.each(['miss', 'admit', 'insert', 'use', 'victim', 'remove'])(
  'a fault in %s() closes the router, tells the program once, and frees the address',
  async (call) => {
    const onError = vi.fn();
    const { node, upstream, up, down } = await sandwich({ size: 1, policy: throwingIn(call), onError });
    await readUntilClosed(up, down);
    await until(() => expect(onError).toHaveBeenCalled());
    await up.closed;
    await router(upstream, { listen: node.address });
    expect(onError).toHaveBeenCalledExactlyOnceWith(expect.any(InputError));
    expect(onError.mock.calls[0][0].message).toContain(`The policy Broken threw in ${call}()`);
  },
);

test('nothing is sent from a change that the fault cut short', async () => {
  const { up, down } = await sandwich({ policy: throwingIn('admit'), onError() {} });
  down.send({ interest: interest('/demo/a') });
  up.send({ data: createData((await up.next((frame) => frame.interest)).interest.name, Buffer.alloc(1)) });
  await down.closed;
  expect(down.frames).toEqual([]);
});

test('a program that gives no onError gets a warning', async () => {
  const warned = once(process, 'warning');
  const { down } = await sandwich({ policy: throwingIn('miss') });
  down.send({ interest: interest('/demo/a') });
  expect((await warned)[0].message).toContain('The policy Broken threw in miss()');
});

test('the command says so in one line, and exits with 2', async () => {
  const file = moduleFile(lruSource('victim() { return 77; }'));
  const upstream = await scriptedUpstream();
  const node = await routerProcess(upstream, '--size', '1', '--policy', file);
  await node.logged(/^connected to/);
  await readUntilClosed(await upstream.accepted(), await peer(node));
  expect(await node.exit).toEqual({ code: 2, stdout: '' });
  expect(node.unread).toEqual([expect.stringContaining(`unstale: The policy ${file} returned 77 from victim()`)]);
});
