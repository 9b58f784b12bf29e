// The cache that will run a configuration: ours, or somebody else's.
import { oneOf } from '../base/options.ts';
import type { ServerName } from '../server/server.ts';
import { SERVERS } from '../server/servers.ts';
import type { Workload } from '../workload/workload.ts';

const TARGETS = ['node', ...(Object.keys(SERVERS) as ServerName[])] as const;
const KEYS_MEASURED = 1000;

export const SERVER_OPTION = {
  /** The cache that will run it: `nginx`, `varnish`, `redis`, `cdn`, or `node`, which is ours and the default. */
  for: {
    parse: oneOf(TARGETS),
    default: 'node',
    value: 'cache',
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
