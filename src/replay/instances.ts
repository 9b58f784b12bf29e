import { Random } from '../base/random.ts';
import { type Batch, copyEvent, createBatch, UPDATE } from '../workload/batch.ts';

/** Shares requests among instances at random. Every instance hears of every update. */
export class InstanceRouter {
  private readonly instances: number;
  private readonly random: Random;
  private routes = new Int32Array(0);
  private share: Batch | undefined;

  constructor(instances: number, seed: number) {
    this.instances = instances;
    this.random = new Random(seed, 'instances');
  }

  /** Hands each instance its part of the events from `start` up to `end`. */
  route(batch: Batch, start: number, end: number, take: (instance: number, share: Batch) => void): void {
    if (!this.share || this.routes.length < batch.length) {
      const { times, sizes, ttls } = batch;
      this.share = createBatch({ times: !!times, sizes: !!sizes, ttls: !!ttls }, batch.length);
      this.routes = new Int32Array(batch.length);
    }
    const { share, routes } = this;
    const everyone = -1;
    for (let index = start; index < end; index++) {
      routes[index] = batch.kinds[index] === UPDATE ? everyone : this.random.below(this.instances);
    }
    share.keyLimit = batch.keyLimit;
    for (let instance = 0; instance < this.instances; instance++) {
      share.length = 0;
      for (let index = start; index < end; index++) {
        if (routes[index] === instance || routes[index] === everyone) copyEvent(batch, index, share);
      }
      take(instance, share);
    }
  }
}
