import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Policy } from '../../src/policy.ts';
import { scratchFolder } from '../support/files.ts';

/** LRU as a user would write it, so every result can be checked against `lru`. */
export class Mine extends Policy {
  order = new Set();
  grow() {}
  insert(slot) {
    this.order.add(slot);
  }
  use(slot) {
    this.order.delete(slot);
    this.order.add(slot);
  }
  remove(slot) {
    this.order.delete(slot);
  }
  victim() {
    return this.order.values().next().value;
  }
}

/** The same as a module's text. `changes` are members of its class, which replace those of their names. */
export function lruSource(changes = '', head = 'class Policy {}') {
  return `${head}
export default class extends Policy {
  order = new Set();
  insert(slot) { this.order.add(slot); }
  use(slot) { this.order.delete(slot); this.order.add(slot); }
  remove(slot) { this.order.delete(slot); }
  victim() { return this.order.values().next().value; }
  ${changes}
}`;
}

export function moduleFile(text, name = 'My-Policy.mjs') {
  const file = join(scratchFolder(), name);
  writeFileSync(file, text);
  return file;
}

/** A result without the name of its policy. */
export const figures = ({ policy: _, ...rest }) => rest;
