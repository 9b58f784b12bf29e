import { InputError } from '../../base/errors.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import { type Address, addressText, type Connection } from './connection.ts';
import type { Testimony } from './electorate.ts';
import type { Examiner } from './witnesses.ts';

type Fields = Record<string, string>;

/** RESP2 gives a map as a flat list. */
function fieldsOf(reply: unknown): Fields {
  if (!Array.isArray(reply)) return reply as Fields;
  return Object.fromEntries(reply.flatMap((name, index) => (index % 2 === 0 ? [[name, reply[index + 1]]] : [])));
}

const addressOf = ({ ip, port }: Fields): Address => ({ host: ip, port: Number(port) });

async function listOf(sentinel: Connection, ...words: string[]): Promise<Fields[]> {
  return ((await sentinel.send(['SENTINEL', ...words])) as unknown[]).map(fieldsOf);
}

/** The server may have been demoted since it was seen, so replicas are searched too. */
async function nameAt(sentinel: Connection, seen: Address): Promise<string> {
  const primaries = await listOf(sentinel, 'MASTERS').catch((cause) => {
    if (!reasonOf(cause).startsWith('NOAUTH')) throw cause;
    const advice = 'give redisBus the settings of createSentinel, as redisBus({ sentinel: settings })';
    throw new InputError(`A Sentinel client of redis 5 hides its sentinels' password; ${advice}.`, { cause });
  });
  for (const primary of primaries) {
    const servers = [primary, ...(await listOf(sentinel, 'REPLICAS', primary.name))];
    if (servers.some((server) => addressText(addressOf(server)) === addressText(seen))) return primary.name;
  }
  throw new InputError(`The sentinels know no server at ${addressText(seen)}; use redisBus({ sentinel: settings }).`);
}

/** Asks a sentinel about the primary of this name, or about the one that was at this address. */
export function sentinelExaminer(given: string | Address): Examiner {
  let name = typeof given === 'string' ? given : undefined;
  const examine = async (sentinel: Connection): Promise<Testimony> => {
    name ??= await nameAt(sentinel, given as Address);
    // MASTER gives the old address until a failover has ended, whereas the command after it changes with the epoch.
    const [id, primary, named, others] = await Promise.all([
      sentinel.send(['SENTINEL', 'MYID']),
      sentinel.send(['SENTINEL', 'MASTER', name]),
      sentinel.send(['SENTINEL', 'GET-MASTER-ADDR-BY-NAME', name]),
      listOf(sentinel, 'SENTINELS', name),
    ]);
    const [ip, port] = named as string[];
    const address = addressOf({ ip, port });
    const { 'config-epoch': epoch, quorum } = fieldsOf(primary);
    return {
      id: String(id),
      // A sentinel that has just started knows no others, but its quorum shows that they exist.
      voters: Math.max(others.length + 1, Number(quorum)),
      failed: 0,
      peers: others.map(addressOf),
      primaryOf: () => ({ address, term: `${addressText(address)} ${epoch}`, epoch: Number(epoch), shard: 0 }),
    };
  };
  return { mostVoters: Number.POSITIVE_INFINITY, examine };
}
