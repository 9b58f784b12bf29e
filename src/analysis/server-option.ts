// The cache that will run a configuration: ours, or somebody else's.
import { InputError } from '../base/errors.ts';
import { listOf, oneOf, type Parser } from '../base/options.ts';
import { bytesOf, type Quantity, type Size } from '../base/quantities.ts';
import { named } from '../base/spelling.ts';
import { quote } from '../base/text.ts';
import type { Server, ServerName, ServerPolicy } from '../server/server.ts';
import { SERVERS } from '../server/servers.ts';
import type { Columns } from '../workload/batch.ts';
import type { Workload } from '../workload/workload.ts';
import { LIST } from './configurations.ts';

const TARGETS = ['node', ...(Object.keys(SERVERS) as ServerName[])] as const;
const KEYS_MEASURED = 1000;
const DEFAULT_SIZE = '256MiB';
/** A smaller size is more likely a count of entries, given by habit. */
const LEAST_SIZE = 64 * 1024;

export const SERVER_OPTION = {
  /** The cache that will run it: `nginx`, `varnish`, `redis`, `cdn`, or `node`, which is ours and the default. */
  for: {
    parse: oneOf(TARGETS),
    default: 'node',
    value: 'cache',
    heading: LIST.heading,
    help: `the cache that will run it: ${TARGETS.join(', ')}`,
  },
};

/** The mean length in bytes of the keys below `keyLimit`, which must have been read, from an even sample of them. */
export function meanKeyBytes(workload: Pick<Workload, 'keyName'>, keyLimit: number): number {
  const count = Math.min(keyLimit, KEYS_MEASURED);
  let bytes = 0;
  for (let index = 0; index < count; index++) {
    bytes += Buffer.byteLength(workload.keyName(Math.floor((index * keyLimit) / count)));
  }
  return Math.round(bytes / Math.max(1, count));
}

/** The server that a caller's options name, which must be known before their policies and sizes can be read. */
export function serverOf(options: { readonly for?: string } | null): Server | undefined {
  const target = SERVER_OPTION.for.parse(options?.for ?? SERVER_OPTION.for.default, named('for'));
  return target === 'node' ? undefined : SERVERS[target];
}

/** Reads a size as the server would: `64m` and `64mb` are both 64 MiB, except that Redis's `64m` is 64 million bytes. */
export function parseServerSize(server: Server, value: Quantity, name: string): Size {
  if (!server.sized) throw new InputError(`${name}: a ${server.name} has no size that you can set; leave it out.`);
  const binary = server.name === 'redis' ? /(?<=\d ?[kmgt])b$/i : /(?<=\d ?[kmgt])b?$/i;
  const amount = Math.floor(bytesOf(String(value).trim().replace(binary, 'iB')) ?? 0);
  if (amount >= LEAST_SIZE && Number.isSafeInteger(amount)) return { amount, unit: 'bytes' };
  throw new InputError(
    `${name}: ${quote(value)} is not a size for ${server.name}; give bytes from 64KiB up, such as 256MiB.`,
  );
}

interface ServerRows {
  readonly policy: { readonly parse: Parser<string | readonly string[], ServerPolicy[]>; readonly default: string };
  readonly size: { readonly parse: Parser<never, Size[]>; readonly default: string | Size };
}

/** The rows that take the place of `policy` and `size`. A server with no size is given the largest that there is. */
export function serverRows(server: Server): ServerRows {
  const unlimited: Size = { amount: Number.MAX_SAFE_INTEGER, unit: 'bytes' };
  const parseSizes = listOf((value: Quantity, name) => parseServerSize(server, value, name));
  const orUnlimited = (value: Quantity | readonly Quantity[] | Size, name: string): Size[] =>
    value === unlimited ? [unlimited] : parseSizes(value as Quantity, name);
  return {
    policy: { parse: listOf(server.parsePolicy), default: server.policies[0] },
    size: { parse: orUnlimited, default: server.sized ? DEFAULT_SIZE : unlimited },
  };
}

/** Refuses a workload that lacks what the server's model needs. */
export function checkServerColumns({ name, sized }: Server, { sizes, times }: Columns): void {
  if (sized && !sizes) {
    const fix = `give a trace or a ${named('catalog')} that has them`;
    throw new InputError(`${named('for', name)} counts bytes, and this workload has no object sizes; ${fix}.`);
  }
  if (sized && !times) {
    const fix = `add ${named('rate')}, its requests a second`;
    throw new InputError(`${named('for', name)} evicts by the clock, and this trace has no times; ${fix}.`);
  }
}
