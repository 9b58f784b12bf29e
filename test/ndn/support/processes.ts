import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { CLI } from '../../support/cli.ts';

/** Runs `unstale ndn ARGS` until the test ends, and resolves once it listens. */
export async function service(...args) {
  const flags = args.includes('--listen') ? [] : ['--listen', '127.0.0.1:0'];
  const child = spawn(process.execPath, [CLI, 'ndn', ...args, ...flags], { stdio: ['ignore', 'pipe', 'pipe'] });
  const events = new EventEmitter();
  const unread = [];
  let stdout = '';
  let ended = false;
  child.stdout.on('data', (chunk) => (stdout += chunk));
  createInterface({ input: child.stderr }).on('line', (line) => events.emit('change', unread.push(line)));
  const exit = once(child, 'close').then(([code]) => {
    events.emit('change', (ended = true));
    return { code, stdout };
  });
  const stop = (signal) => child.kill(signal) && exit;
  onTestFinished(() => stop('SIGKILL'));

  /** The next line of its log that matches. Each line is given out once. */
  async function logged(pattern) {
    for (;;) {
      const index = unread.findIndex((line) => pattern.test(line));
      if (index >= 0) return unread.splice(index, 1)[0];
      if (ended) throw new Error(`it ended without ${pattern}: ${unread.join('\n')}`);
      await once(events, 'change');
    }
  }
  const address = (await logged(/^listening on /)).slice('listening on '.length);
  return {
    address,
    logged,
    unread,
    exit,
    stop,
    pause: () => child.kill('SIGSTOP'),
    resume: () => child.kill('SIGCONT'),
  };
}

/** Changes /demo/page, and resolves when the origin says that the change is acknowledged. */
export function change(dir, origin, text) {
  writeFileSync(join(dir, 'draft'), text);
  renameSync(join(dir, 'draft'), join(dir, 'page'));
  return origin.logged(/^published \/demo\/page$/);
}

export const originProcess = (dir, ...flags) => service('origin', '--dir', dir, '--prefix', '/demo', ...flags);
export const routerProcess = (upstream, ...flags) =>
  service('router', '--route', `/demo=${upstream.address}`, ...flags);
