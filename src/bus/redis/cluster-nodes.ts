import type { Address, Connection } from './connection.ts';
import type { Testimony } from './electorate.ts';
import type { Examiner } from './witnesses.ts';

/** Every process questions every voter, so a large Cluster has only this many. */
const MOST_VOTERS = 7;
const SLOTS = 16_384;

interface Node {
  readonly id: string;
  readonly address: Address;
  readonly flags: readonly string[];
  readonly epoch: string;
  readonly ranges: readonly number[][];
}

/** CRC-16/XMODEM of the key, or of the part between its first braces, as in the Redis Cluster specification. */
export function slotOf(key: string): number {
  let crc = 0;
  for (const byte of Buffer.from(/^[^{]*\{([^}]+)\}/.exec(key)?.[1] ?? key)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc % SLOTS;
}

function parseNode(line: string): Node {
  const [id, endpoint, flags, , , , epoch, , ...slots] = line.trim().split(' ');
  const [, ip, port, hostname] = /^([^@,]*):(\d+)[^,]*,?([^,]*)/.exec(endpoint) ?? [];
  // A slot in brackets is on its way to another node, and is listed under its owner as well.
  const ranges = slots.filter((range) => !range.startsWith('[')).map((range) => range.split('-').map(Number));
  return { id, address: { host: hostname || ip, port: Number(port) }, flags: flags.split(','), epoch, ranges };
}

/** Replicas vote too, so that a failover does not change who the voters are. Only a majority can mark a node as failed. */
async function examine(connection: Connection): Promise<Testimony> {
  const nodes = String(await connection.send(['CLUSTER', 'NODES']))
    .trim()
    .split('\n')
    .map(parseNode);
  const voters = nodes
    .filter(({ flags }) => !flags.some((flag) => ['fail', 'handshake', 'noaddr'].includes(flag)))
    .sort((a, b) => (a.id < b.id ? -1 : 1))
    .slice(0, MOST_VOTERS);
  const myself = voters.find(({ flags }) => flags.includes('myself'));
  return {
    id: myself?.id,
    voters: voters.length,
    failed: nodes.filter(({ flags }) => flags.includes('fail')).length,
    peers: voters.filter((voter) => voter !== myself).map(({ address }) => address),
    primaryOf(key) {
      const slot = slotOf(key);
      const owner = nodes.find(({ ranges }) => ranges.some(([first, last = first]) => first <= slot && slot <= last));
      return (
        owner && { address: owner.address, term: `${owner.id} ${owner.epoch}`, epoch: Number(owner.epoch), shard: slot }
      );
    },
  };
}

export const nodeExaminer: Examiner = { mostVoters: MOST_VOTERS, examine };
