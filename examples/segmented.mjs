import { Policy } from 'unstale/policy';

// Segmented LRU: a new entry is on probation, and a hit protects it. Protected entries take up to 80% of the cache.
export default class Segmented extends Policy {
  probation = new Set(); // A Set keeps its slots in order, the oldest first.
  protected = new Set();

  insert(slot) {
    this.probation.add(slot);
  }
  use(slot) {
    this.remove(slot);
    this.protected.add(slot);
    if (this.protected.size <= 4 * this.probation.size) return;
    const [oldest] = this.protected;
    this.protected.delete(oldest);
    this.probation.add(oldest);
  }
  remove(slot) {
    if (!this.probation.delete(slot)) this.protected.delete(slot);
  }
  victim() {
    const [oldest] = this.probation.size > 0 ? this.probation : this.protected;
    return oldest;
  }
}
