import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

export const INSTANCE = fileURLToPath(new URL('instance.js', import.meta.url));

/** Calls the commands of `instance.js` in another process. */
export async function remote(child = fork(INSTANCE, ['serve'], { execArgv: [] })) {
  const calls = new Map();
  let lastCall = 0;
  child.on('message', ({ call, result, error }) => {
    if (error) calls.get(call).reject(Object.assign(new Error(), error));
    else calls.get(call)?.resolve(result);
  });
  await once(child, 'message');
  const call = (command, argument) =>
    new Promise((resolve, reject) => {
      calls.set(++lastCall, { resolve, reject });
      child.send({ call: lastCall, command, argument });
    });
  return { call, signal: (name) => (child.process ?? child).kill(name) };
}

export const PATIENTLY = { timeout: 30_000, interval: 20 };

/** Waits until a get of this key is a hit. */
export async function untilHit({ call }, key) {
  const isHit = async () => {
    const { hits } = await call('stats');
    await call('get', key);
    return (await call('stats')).hits > hits;
  };
  await expect.poll(isHit, PATIENTLY).toBe(true);
}
