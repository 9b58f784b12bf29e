// LFRU's composite priority function (Bilal and Kang, Section II-A).
import { type Entries, NO_SLOT } from './policy.ts';

/**
 * One step of an LFRU priority. The first step is given 1, and each later one the result of the step before.
 * `key` is undefined in a router on real sockets, `requests` counts those in the window, and `size` is 1 unless the
 * cache is sized in bytes.
 *
 * @example
 * const favourPaid: PriorityFunction = (priority, { key }) => (String(key).startsWith('paid:') ? priority * 10 : priority);
 */
export type PriorityFunction = (
  priority: number,
  entry: { readonly key: unknown; readonly requests: number; readonly size: number },
) => number;

export const NAMED_PRIORITIES = {
  rate: (priority, { requests }) => priority * requests,
  small: (priority, { size }) => priority / size,
  large: (priority, { size }) => priority * size,
} satisfies Record<string, PriorityFunction>;

export class Priority {
  private readonly entries: Entries;
  private readonly steps: readonly PriorityFunction[] | undefined;
  /** Reused, so that a request allocates nothing. */
  private readonly entry = { key: undefined as unknown, requests: 0, size: 0 };

  constructor(entries: Entries, steps: readonly PriorityFunction[] | undefined) {
    this.entries = entries;
    this.steps = steps;
  }

  /** Whether the entry being admitted has at least the priority of the victim. */
  allows(requests: number, size: number, victim: number, victimRequests: number): boolean {
    const victimSize = this.entries.weightOf(victim);
    // The default is requests a byte: the reciprocal of Eq. 1, which as printed falls as the rate rises.
    if (this.steps === undefined) return requests * victimSize >= victimRequests * size;
    return this.of(this.steps, NO_SLOT, requests, size) >= this.of(this.steps, victim, victimRequests, victimSize);
  }

  private of(steps: readonly PriorityFunction[], slot: number, requests: number, size: number): number {
    const { entry } = this;
    entry.key = this.entries.userKeyOf(slot);
    entry.requests = requests;
    entry.size = size;
    let priority = 1;
    for (const step of steps) priority = step(priority, entry);
    return priority;
  }
}
