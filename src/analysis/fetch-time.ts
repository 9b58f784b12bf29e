// How long the origin takes to answer.
import { InputError } from '../base/errors.ts';
import { parseDuration } from '../base/quantities.ts';
import { named } from '../base/spelling.ts';
import type { Columns } from '../workload/batch.ts';
import { LIST } from './configurations.ts';

export const FETCH_TIME_OPTION = {
  /** How long the origin takes. A request that arrives meanwhile waits, and is no hit. Default: no time. */
  fetchTime: {
    parse: parseDuration,
    value: 'time',
    help: 'how long the origin takes; a request that arrives meanwhile waits, and is no hit (default: 0)',
    heading: LIST.heading,
  },
};

interface Asked {
  readonly fetchTime?: number;
  readonly policy?: readonly { readonly name: string; readonly foresees?: string }[];
}

/** The part of a replay's setup that gives the fetch time, once it is known that the replay can have one. */
export function fetchTimeOf({ fetchTime, policy }: Asked, columns: Columns, server?: string): { fetchTime?: number } {
  if (!fetchTime) return {};
  const option = named('fetchTime');
  if (server)
    throw new InputError(`In the model of ${server}, a fetch takes no time; leave out ${option} or ${named('for')}.`);
  if (!columns.times) {
    throw new InputError(
      `${option} needs times, and this trace has none; add ${named('rate')}, its requests a second.`,
    );
  }
  const seer = policy?.find(({ foresees }) => foresees === 'nextRequest');
  if (seer)
    throw new InputError(`${seer.name} is a limit only where a fetch takes no time; leave out it or ${option}.`);
  return { fetchTime };
}
