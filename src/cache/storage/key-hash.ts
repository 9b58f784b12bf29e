import { mix } from '../../base/random.ts';

const GOLDEN = 0x9e3779b1 | 0;
/** node-redis subclasses `String`, after which V8 looks up string methods slowly, everywhere in the process. */
const { charCodeAt } = String.prototype;
const identities = new WeakMap<object, number>();
let lastIdentity = 0;

/** The 32 bits by which policies and schemes know a key. A collision can cost hits, never a wrong value. */
export function hashKey(key: unknown): number {
  if (typeof key === 'string') return hashText(key);
  if (typeof key === 'number' && (key | 0) === key) return key | 0;
  if (Object(key) !== key) return hashText(String(key));
  if (!identities.has(key as object)) identities.set(key as object, mix(++lastIdentity));
  return identities.get(key as object) as number;
}

/** Takes two characters a step, since the multiplications are what it waits for. */
export function hashText(text: string): number {
  const { length } = text;
  let hash = Math.imul(length, GOLDEN);
  let index = 0;
  for (; index + 1 < length; index += 2) {
    hash = Math.imul(hash ^ charCodeAt.call(text, index) ^ (charCodeAt.call(text, index + 1) << 16), GOLDEN);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(index < length ? hash ^ charCodeAt.call(text, index) : hash, GOLDEN);
  return hash ^ (hash >>> 15);
}

/** Of a text's length, and of its eight characters from `start` on. */
export function hashEight(text: string, start: number): number {
  const first = Math.imul(fourAt(text, start) ^ text.length, GOLDEN);
  const hash = Math.imul(first ^ (first >>> 15) ^ fourAt(text, start + 4), GOLDEN);
  return mix(hash);
}

function fourAt(text: string, at: number): number {
  const low = charCodeAt.call(text, at) ^ (charCodeAt.call(text, at + 1) << 8);
  return low ^ (charCodeAt.call(text, at + 2) << 16) ^ (charCodeAt.call(text, at + 3) << 24);
}
