import { AsyncResource } from 'node:async_hooks';

/** Where Node keeps a resource's AsyncLocalStorage values, before version 24 and from then on. */
const STORES = ['kResourceStore', 'context_frame'];

const root = new AsyncResource('unstale');
// Node has no way to leave every context, and this module may itself be first loaded during a request.
for (const field of Object.getOwnPropertySymbols(root)) {
  if (STORES.includes(field.description ?? '')) Reflect.set(root, field, undefined);
}

/** Runs work that belongs to no request, so that neither it nor what it starts sees an AsyncLocalStorage value. */
export function inNoContext<Result>(work: () => Result): Result {
  // Each call has a resource of its own, since `enterWith` would change a shared one for good.
  return root.runInAsyncScope(() => new AsyncResource('unstale').runInAsyncScope(work));
}
