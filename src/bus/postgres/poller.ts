import { type Cancel, realClock } from '../../cache/storage/clock.ts';

/** Under a stream of commits, this rest between polls lets each take many. In milliseconds. */
const REST = 5;

/** Polls at intervals, and sooner when asked. Polls never overlap. */
export class Poller {
  private state: 'waiting' | 'busy' | 'stopped' = 'waiting';
  private wanted = false;
  private cancel: Cancel = () => {};
  private readonly poll: () => Promise<void>;
  private readonly interval: () => number;

  constructor(poll: () => Promise<void>, interval: () => number) {
    this.poll = poll;
    this.interval = interval;
  }

  soon(): void {
    this.wanted = true;
    if (this.state === 'waiting') void this.run();
  }

  stop(): void {
    this.state = 'stopped';
    this.cancel();
  }

  private async run(): Promise<void> {
    this.cancel();
    this.state = 'busy';
    this.wanted = false;
    // A poll only saves time. The next renewal of the lease meets the same failure, and reports it.
    await this.poll().catch(() => {});
    if (this.state !== 'busy') return;
    this.cancel = realClock.after(REST, () => {
      this.state = 'waiting';
      if (this.wanted) this.soon();
      else this.cancel = realClock.after(Math.max(0, this.interval() - REST), () => this.soon());
    });
  }
}
