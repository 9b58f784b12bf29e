// A placement: a router keeps a copy only of a key that it has lately been asked for twice.
export default class SecondRequest {
  counts = new Map();

  observe(key) {
    if (this.counts.size >= 10_000) this.counts.clear();
    this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
  }
  keeps({ key }) {
    return this.counts.get(key) >= 2;
  }
}
