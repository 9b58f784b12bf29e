import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';

export interface Pool<Task, Answer> {
  run(task: Task): Promise<Answer>;
  /** Abandons whatever has not finished. */
  close(): Promise<void>;
}

/** Runs one task at a time on this thread, and lets other work in between them. */
export function inlinePool<Task, Answer>(work: (task: Task) => Answer | Promise<Answer>): Pool<Task, Answer> {
  let last: Promise<unknown> = Promise.resolve();
  let closed = false;
  return {
    run(task) {
      const answer = last.then(async () => {
        await setImmediate();
        if (closed) throw new Error('The sweep was stopped.');
        return work(task);
      });
      last = answer;
      return answer;
    },
    async close() {
      closed = true;
    },
  };
}

/** Runs tasks on worker threads. `entry` is one of the package's `imports`, whose default export does the work. */
export async function threadPool<Task, Answer>(
  entry: string,
  maxThreads: number,
  minThreads = maxThreads,
): Promise<Pool<Task, Answer>> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina({
    filename: createRequire(import.meta.url).resolve(entry),
    minThreads,
    maxThreads,
    // Flags meant for the caller's own script, such as --input-type or --test, would stop a thread from starting.
    execArgv: [],
    recordTiming: false,
  });
  return {
    run: (task) => pool.run(task),
    // A thread that answers as the pool closes raises an error that nobody is waiting for.
    close: () => pool.on('error', () => {}).destroy(),
  };
}
