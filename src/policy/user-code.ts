// Code that a user wrote: how it is named, found and blamed. Loading a file takes Node, so that is passed in.
import { InputError } from '../base/errors.ts';
import { printable, quote } from '../base/text.ts';

export interface UserModule {
  /** The absolute path. */
  readonly file: string;
  /** The SHA-256 of the file as it was loaded. */
  readonly hash: string;
  /** Its default export. If the module awaits at its top level, `load` must have finished. */
  exported(): unknown;
  load(): Promise<void>;
}

export type OpenModule = (path: string, option: string) => UserModule;

export function isModulePath(value: unknown): boolean {
  return typeof value === 'string' && /^(\.{0,2}[\\/]|[a-z]:[\\/]|file:)|^[^=]*\.[cm]?[jt]s$/i.test(value.trim());
}

/** Reads a path and loads nothing, for text that comes from a result or from a job. */
export const leaveClosed: OpenModule = (path) => ({
  file: path,
  hash: '',
  exported() {
    throw new InputError(`The module ${printable(path)} cannot be loaded here.`);
  },
  load: async () => {},
});

/** What was thrown, and the line that threw it, since a shell shows no stack. */
export function describeThrown(thrown: unknown): string {
  if (!(thrown instanceof Error)) return quote(thrown);
  // Node's own frames say nothing, and those below its loader are ours.
  const [frames] = (thrown.stack ?? '').split(/^\s+at .*\bnode:internal\/modules\//m);
  const place = /^\s+at (?!.*\bnode:).*?([^\\/\s(]+:\d+):\d+\)?$/m.exec(frames)?.[1];
  return printable(`${thrown.name}: ${thrown.message.split('\n')[0]}${place ? ` (${place})` : ''}`);
}

/** `who` is such as "The policy ./mine.mjs". */
export function blame(who: string, call: string, cause: unknown): InputError {
  return new InputError(`${who} threw in ${call}(): ${describeThrown(cause)}`, { cause });
}

export function wrongAnswer(who: string, call: string, answer: unknown, wanted: string): InputError {
  if (answer instanceof Promise) return unawaited(who, call, answer);
  return new InputError(`${who} returned ${describeAnswer(answer)} from ${call}(), which must return ${wanted}.`);
}

function describeAnswer(answer: unknown): string {
  if (typeof answer === 'string') return quote(answer);
  // An object need have no text.
  return typeof answer === 'object' && answer !== null ? 'an object' : printable(String(answer));
}

/** This error stands in for the promise's own, which would otherwise end the process. */
export function unawaited(who: string, call: string, answer: Promise<unknown>): InputError {
  answer.catch(() => {});
  return new InputError(`${who} returned a promise from ${call}(), but a cache cannot wait for it.`);
}

/** An instance of a user's class, which has the `needed` methods. It may extend another copy of our base class. */
export function construct<Instance>(who: string, Class: unknown, context: object, needed: readonly string[]): Instance {
  if (typeof Class !== 'function' || !Class.prototype) {
    throw new InputError(`${who} is not a class; a module gives one with "export default class".`);
  }
  let instance: Record<string, unknown>;
  try {
    instance = Reflect.construct(Class, [context]);
  } catch (cause) {
    throw blame(who, 'constructor', cause);
  }
  const missing = needed.find((call) => typeof instance[call] !== 'function');
  if (missing) throw new InputError(`${who} has no method ${missing}(); it needs ${needed.join(', ')}.`);
  return instance as Instance;
}

/** What results call a class. It must not pass for one of ours. */
export function nameOfClass({ name }: { readonly name: string }, taken: readonly string[]): string {
  if (name === '' || name === 'default') return 'custom';
  return taken.includes(name.toLowerCase()) ? `custom-${name}` : name;
}

/** Two classes or functions may have one name. Results tell them apart by a number. */
export function numbered<Item extends { readonly text: string }>(
  items: readonly Item[],
  isUsers: (item: Item) => boolean,
): Item[] {
  const seen = new Map<string, number>();
  return items.map((item) => {
    const count = (seen.get(item.text) ?? 0) + 1;
    seen.set(item.text, count);
    return count > 1 && isUsers(item) ? { ...item, text: `${item.text}#${count}` } : item;
  });
}
