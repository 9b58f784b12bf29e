export const quantile = (values: readonly number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
export const median = (values: readonly number[]): number => quantile(values, 0.5);

/** CPU seconds, which a busy machine disturbs less than the wall clock. */
async function cpuTime(work: () => unknown): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Each contender's median of that. They take turns, so that a busy moment costs them alike. */
export async function inTurn(contenders: readonly (() => unknown)[], rounds: number): Promise<number[]> {
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, work] of contenders.entries()) times[index].push(await cpuTime(work));
  }
  return times.map(median);
}

/** A copy of a loop with compiled code of its own, so that its calls see one kind of cache, as in an application. */
let copies = 0;
export const ownCopy = <Loop>(loop: Loop): Loop => new Function(`return ${loop} // ${++copies}`)();
