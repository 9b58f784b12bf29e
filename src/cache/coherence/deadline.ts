import type { Cancel, Clock } from '../storage/clock.ts';

const SLICES = 10;

/** No answer came in time. */
export class Silence extends Error {}

/**
 * Rejects with a `Silence` unless the answer comes in time. The time is counted in slices, so a pause of this process,
 * during which it could neither send nor read, uses up only one of them however long it is.
 */
export function inTime<Answer>(
  answer: Promise<Answer>,
  clock: Clock,
  timeout: number,
  advice?: string,
): Promise<Answer> {
  return new Promise((resolve, reject) => {
    let cancel: Cancel;
    const giveUp = (): void => reject(new Silence(`no answer within ${timeout} ms${advice ? `; ${advice}` : ''}`));
    const wait = (slices: number): void => {
      cancel = clock.after(timeout / SLICES, () => (slices > 1 ? wait(slices - 1) : clock.nextTurn().then(giveUp)));
    };
    wait(SLICES);
    answer.then(resolve, reject).finally(() => cancel());
  });
}
