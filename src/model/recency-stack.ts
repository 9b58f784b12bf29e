import { withRoom } from '../base/arrays.ts';

const FIRST_PLACES = 1024;

/**
 * The order of an LRU cache with no limit, which gives each key's depth in logarithmic time (Bennett and Kruskal).
 * Each request takes the next place in a Fenwick tree of weights. When places run out, the live ones close up, so
 * memory follows the number of keys and not of requests.
 */
export class RecencyStack {
  /** The weight of all keys. */
  total = 0;
  private tree = new Float64Array(FIRST_PLACES);
  private keysByPlace = new Int32Array(FIRST_PLACES);
  private lastPlace = 0;
  private count = 0;
  /** By key. Places are numbered from 1, and 0 stands for none. */
  private places = new Int32Array(0);
  private weights = new Float64Array(0);

  reserve(keyLimit: number): void {
    this.places = withRoom(this.places, keyLimit);
    this.weights = withRoom(this.weights, keyLimit);
  }

  /** 0 for a key that has not been requested. */
  weightOf(key: number): number {
    return this.weights[key];
  }

  /** The weight of this key and of all requested since, or Infinity if it never was. */
  depthOf(key: number): number {
    const { tree } = this;
    if (this.places[key] === 0) return Number.POSITIVE_INFINITY;
    let older = 0;
    for (let at = this.places[key] - 1; at > 0; at &= at - 1) older += tree[at];
    return this.total - older;
  }

  moveToTop(key: number, weight: number): void {
    if (this.lastPlace + 1 === this.tree.length) this.closeUp();
    if (this.places[key] === 0) this.count++;
    else this.add(this.places[key], -this.weights[key]);
    this.places[key] = ++this.lastPlace;
    this.keysByPlace[this.lastPlace] = key;
    this.weights[key] = weight;
    this.add(this.lastPlace, weight);
  }

  private add(place: number, weight: number): void {
    const { tree } = this;
    for (let at = place; at < tree.length; at += at & -at) tree[at] += weight;
    this.total += weight;
  }

  private closeUp(): void {
    const length = Math.max(this.tree.length, 2 * this.count + 2);
    const tree = length > this.tree.length ? new Float64Array(length) : this.tree.fill(0);
    const keys = withRoom(this.keysByPlace, length);
    let kept = 0;
    for (let place = 1; place <= this.lastPlace; place++) {
      const key = keys[place];
      if (this.places[key] !== place) continue;
      this.places[key] = ++kept;
      keys[kept] = key;
      tree[kept] = this.weights[key];
    }
    for (let at = 1; at < length; at++) if (at + (at & -at) < length) tree[at + (at & -at)] += tree[at];
    this.tree = tree;
    this.keysByPlace = keys;
    this.lastPlace = kept;
  }
}
