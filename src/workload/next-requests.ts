import { withRoom } from '../base/arrays.ts';
import { type Batch, PASS, REQUEST } from './batch.ts';

/** For each request to one cache, the next one that its copy could answer. */
export class NextRequests {
  /** Requests are numbered from 1, and 0 stands for none. */
  private following = new Uint32Array(0);
  private latest = new Uint32Array(0);
  private requests = 0;
  private readonly updatesEndCopies: boolean;

  constructor(updatesEndCopies: boolean) {
    this.updatesEndCopies = updatesEndCopies;
  }

  read({ length, keyLimit, keys, kinds }: Batch): void {
    this.latest = withRoom(this.latest, keyLimit);
    this.following = withRoom(this.following, this.requests + length + 1);
    const { latest, following } = this;
    for (let index = 0; index < length; index++) {
      const key = keys[index];
      if (kinds[index] === REQUEST) {
        following[latest[key]] = ++this.requests;
        latest[key] = this.requests;
      } else if (kinds[index] === PASS) this.requests++;
      else if (this.updatesEndCopies) latest[key] = 0;
    }
  }

  after(request: number): number {
    return this.following[request] || Number.POSITIVE_INFINITY;
  }
}
