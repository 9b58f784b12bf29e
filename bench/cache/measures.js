export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);

/** CPU seconds, which a busy machine disturbs less than the wall clock. */
export async function cpuTime(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Each contender's median of that. They take turns, so that a busy moment costs them alike. */
export async function inTurn(contenders, rounds) {
  const times = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, work] of contenders.entries()) times[index].push(await cpuTime(work));
  }
  return times.map(median);
}

/** A copy of a loop with compiled code of its own, so that its calls see one kind of cache, as in an application. */
let copies = 0;
export const ownCopy = (loop) => new Function(`return ${loop} // ${++copies}`)();
