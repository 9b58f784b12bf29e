import { LfruPaper } from './lfru-paper.ts';
import { NO_SLOT } from './policy.ts';

/**
 * LFRU that cannot freeze. As printed, only a new key can earn privilege, so one hot unprivileged entry locks the
 * privileged partitions for as long as it stays hot.
 */
export class Lfru extends LfruPaper {
  /** A hit entry that outcounts a privileged tail takes its place. */
  protected override useUnprivileged(slot: number): void {
    const tail = this.weakestTail();
    if (tail === NO_SLOT || this.countOf(slot) <= this.countOf(tail)) this.ranking.rank(slot);
    else {
      this.ranking.drop(slot);
      this.privilege(this.privileged.of(tail), slot);
    }
  }

  /** No priority protects an entry that nobody requests, or it could stand at the exit and turn every key away. */
  protected override displaces(count: number, weight: number, victim: number): boolean {
    return this.countOf(victim) === 0 || super.displaces(count, weight, victim);
  }
}
