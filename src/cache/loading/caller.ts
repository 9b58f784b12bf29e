import { setMaxListeners } from 'node:events';
import { parseFunction } from '../../base/options.ts';
import { quote } from '../../base/text.ts';
import { warnOnce } from '../telemetry/warnings.ts';
import type { LoadFunction } from './origin.ts';

/** What one `get` or `getMany` brings to a load. */
export interface Caller<Key, Value> {
  readonly signal?: AbortSignal;
  /** The caller's own loader. */
  readonly load?: LoadFunction<Key, Value>;
  /** Stands in for the cache's `load`, to gather the keys of one `getMany`. */
  readonly batch?: LoadFunction<Key, Value>;
}

export function checkGetOptions(options: Caller<never, unknown>): void {
  if (typeof options !== 'object' || options instanceof AbortSignal) {
    warnOnce('UNSTALE_UNKNOWN_OPTION', 'get ignores a second argument that is not { signal, load }.');
    return;
  }
  if (options.load !== undefined && options.load !== null) parseFunction(options.load, 'load');
  for (const name in options) {
    if (name === 'signal' || name === 'load' || !Object.hasOwn(options, name)) continue;
    warnOnce('UNSTALE_UNKNOWN_OPTION', `get has no option ${quote(name)}, and ignores it; use signal or load.`);
  }
}

/** Gives the gets of one `getMany` a signal to share, so that the caller's has one listener, and only while they last. */
export function withSharedSignal<Value>(
  signal: AbortSignal,
  start: (shared: AbortSignal) => Promise<Value>[],
): Promise<Value>[] {
  signal.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal.reason);
  setMaxListeners(0, controller.signal);
  signal.addEventListener('abort', abort, { once: true });
  const gets = start(controller.signal);
  Promise.allSettled(gets).then(() => signal.removeEventListener('abort', abort));
  return gets;
}
