// From the name that a user gives to a first packet of the object. Producers differ in which question they answer:
// the name itself, its metadata (Realtime Data Retrieval), or only the exact names of segments.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Consumer, NotFound } from './consumer.ts';
import {
  COMPONENT,
  component,
  componentsOf,
  decodeName,
  formatName,
  metadataKeyword,
  NAME,
  type Name,
  nameOf,
} from './wire/name.ts';
import { type DataPacket, OWN_FRESHNESS_MS, type Payload, payloadOf } from './wire/network-packets.ts';
import { elementsOf } from './wire/tlv.ts';

/** The ContentType with which a producer says that it has no such Data. */
const APPLICATION_NACK = 3;
/** The share of the timeout for which a question may meet silence before it is also put in another way. */
const PATIENCE = 1 / 16;
/** The most that this comes to, and the wait for metadata where a segment has come and the producer may have none. */
const LONGEST_WAIT_MS = 1000;

/** The producer no longer has the version that its metadata named. */
export class VersionGone extends Error {}

export interface Found {
  readonly data: DataPacket;
  /** The name whose segments make up the object, unless `data` is the whole of it. */
  readonly segmented: Name | undefined;
}

export function open(data: DataPacket): Payload {
  const payload = payloadOf(data);
  if (payload.damaged) throw new Error(`${formatName(data.name)} is damaged: its digest does not match.`);
  if (payload.contentType === APPLICATION_NACK) throw new NotFound(`the producer has no ${formatName(data.name)}.`);
  return payload;
}

const endsIn = (name: Name, type: number): boolean => componentsOf(name).at(-1)?.type === type;
const after = (ms: number): Promise<undefined> => sleep(ms, undefined, { ref: false });

function foundIn(data: DataPacket, asked: Name): Found {
  open(data);
  const isSegment = data.name.length > asked.length && endsIn(data.name, COMPONENT.segment);
  return { data, segmented: isSegment ? nameOf(componentsOf(data.name).slice(0, -1)) : undefined };
}

/** The first to succeed. `second` is tried only if `first` finds nothing or is slow, and its failure is not reported. */
async function either<Answer>(
  first: Promise<Answer>,
  second: () => Promise<Answer>,
  patienceMs: number,
): Promise<Answer> {
  const unlessMissing = first.catch((error) => (error instanceof NotFound ? undefined : Promise.reject(error)));
  const early = await Promise.race([unlessMissing, after(patienceMs)]);
  if (early !== undefined) return early;
  const other = second().catch(() => first);
  return Promise.race([unlessMissing.then((answer) => answer ?? other), other]);
}

/** The versioned name in a metadata packet. */
function versionIn(metadata: DataPacket): Name {
  const named = elementsOf(open(metadata).content).find(({ type }) => type === NAME);
  if (named === undefined) throw new Error(`${formatName(metadata.name)} is metadata that names no version.`);
  return decodeName(named);
}

export async function discover(consumer: Consumer, name: Name): Promise<Found> {
  const patienceMs = Math.min(consumer.timeout * 1000 * PATIENCE, LONGEST_WAIT_MS);
  const metadata = name + metadataKeyword();
  const under = (prefix: Name, mustBeFresh: boolean): Promise<DataPacket> =>
    consumer.ask({ name: prefix, canBePrefix: true }, mustBeFresh);
  const firstSegment = async (version: Name): Promise<Found> =>
    foundIn(
      await consumer.ask({ name: version + component(COMPONENT.segment, 0), canBePrefix: false }, false),
      version,
    );
  // What metadata names is usually in segments, but may be a single packet.
  const begin = (version: Name): Promise<Found> =>
    either(firstSegment(version), async () => foundIn(await under(version, false), version), patienceMs).catch(
      (error) => {
        throw error instanceof NotFound ? new VersionGone() : error;
      },
    );
  const currentVersion = async (): Promise<Name> => versionIn(await under(metadata, true));

  const direct = under(name, true).then((data) =>
    // A cache may answer a prefix with the metadata that another consumer fetched.
    data.name.startsWith(metadata) ? versionIn(data) : foundIn(data, name),
  );
  const isVersioned = endsIn(name, COMPONENT.version);
  const answer = await either<Found | Name>(
    direct,
    isVersioned ? () => firstSegment(name) : currentVersion,
    patienceMs,
  );
  if (typeof answer === 'string') return begin(answer);

  // A cache answers a prefix with any version that is still within its FreshnessPeriod, so only metadata is sure.
  const { data, segmented = data.name } = answer;
  const mayBeOld = data.freshnessPeriod > OWN_FRESHNESS_MS / 1000 && endsIn(segmented, COMPONENT.version);
  if (isVersioned || !mayBeOld || endsIn(name, COMPONENT.keyword)) return answer;
  const current = await Promise.race([currentVersion().catch(() => undefined), after(LONGEST_WAIT_MS)]);
  return current === undefined || current === segmented ? answer : begin(current);
}
