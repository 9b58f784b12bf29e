import { mix } from '../base/random.ts';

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

/** Fowler, Noll and Vo's FNV-1a, mixed so that the low bits depend on every character. */
function hashText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return mix(hash);
}
