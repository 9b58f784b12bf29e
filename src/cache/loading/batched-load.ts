import { InputError } from '../../base/errors.ts';
import type { LoadContext, LoadFunction, OriginHooks } from './origin.ts';

type LoadMany<Key, Value> = NonNullable<OriginHooks<Key, Value>['loadMany']>;

/** Collects the loads of one `getMany`, and makes those of each tick in one call when it ends. */
export function batchedLoad<Key, Value>(loadMany: LoadMany<Key, Value>): LoadFunction<Key, Value> {
  let batch: LoadFunction<Key, Value> | undefined;
  return (key, context) => (batch ??= oneBatch(loadMany, () => (batch = undefined)))(key, context);
}

function oneBatch<Key, Value>(loadMany: LoadMany<Key, Value>, onSent: () => void): LoadFunction<Key, Value> {
  const keys: Key[] = [];
  const contexts: LoadContext[] = [];
  let values: Promise<readonly Value[]> | undefined;
  let signal: AbortSignal | undefined;

  async function loadAll(): Promise<readonly Value[]> {
    onSent();
    const loaded = await loadMany([...keys], {
      get signal(): AbortSignal {
        return (signal ??= whenAllAbort(contexts));
      },
    });
    if (Array.isArray(loaded) && loaded.length === keys.length) return loaded;
    if (!(loaded instanceof Map)) {
      throw new InputError(
        `loadMany must return a Map, or an array of ${keys.length} values in the order of its keys.`,
      );
    }
    // A database may answer '7' with 7, which must not be cached as "not found".
    const byText = new Map([...loaded].map(([key, value]) => [String(key), value]));
    return keys.map((key) => byText.get(String(key)));
  }

  return async (key, context) => {
    const index = keys.push(key) - 1;
    contexts.push(context);
    values ??= Promise.resolve().then(loadAll);
    return (await values)[index];
  };
}

function whenAllAbort(contexts: readonly LoadContext[]): AbortSignal {
  const controller = new AbortController();
  let left = contexts.length;
  for (const { signal } of contexts) {
    const count = (): void => {
      if (--left === 0) controller.abort(signal.reason);
    };
    if (signal.aborted) count();
    else signal.addEventListener('abort', count, { once: true });
  }
  return controller.signal;
}
