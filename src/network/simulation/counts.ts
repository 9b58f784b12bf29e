import type { Data, Packet } from '../protocol/packets.ts';
import type { RouterCounts } from '../protocol/router.ts';
import type { Version } from './ledger.ts';

/** Kan et al.'s Interest or signalling packet. */
const SIGNAL_BYTES = 64;

/** What the clients of one router saw. */
export class ReadCounts {
  requests = 0;
  answered = 0;
  hits = 0;
  staleHits = 0;
  /** Reads that got a version which was outdated before they began, from a cache or not. */
  staleReads = 0;
  violations = 0;
  retransmissions = 0;
  /** Sums over the answered reads. */
  latency = 0;
  hops = 0;
  bytes = 0;
  bytesHit = 0;
  maxStaleness = 0;

  record({ content, fromCache, hops }: Data, began: number, now: number): void {
    const { size, supersededAt, retiredAt } = content as Version;
    this.answered++;
    this.latency += now - began;
    this.hops += hops;
    this.bytes += size;
    if (fromCache) {
      this.hits++;
      this.bytesHit += size;
    }
    if (supersededAt > began) return;
    this.staleReads++;
    if (fromCache) this.staleHits++;
    if (retiredAt <= began) this.violations++;
    this.maxStaleness = Math.max(this.maxStaleness, now - supersededAt);
  }
}

/** What one origin sent and received. */
export class OriginCounts {
  bodies = 0;
  pushes = 0;
  signals = 0;
  bytes = 0;
  /** Sent only to keep copies fresh (Kan et al., Section IV-D). */
  extraPackets = 0;
  extraBytes = 0;
  signalsReceived = 0;

  /** `validating`: the packet answers a router that asked whether its copy is current. */
  sent(packet: Packet, validating: boolean): void {
    const body = 'content' in packet ? packet.content : undefined;
    const bytes = body ? body.size : SIGNAL_BYTES;
    this.bytes += bytes;
    if (body) this.bodies++;
    else this.signals++;
    if (packet.kind === 'data-4') this.pushes++;
    else if (body && !validating) return;
    this.extraPackets++;
    this.extraBytes += bytes;
  }
}

export class UpdateCounts {
  updates = 0;
  unacknowledged = 0;
  longestWait = 0;
}

export interface Outcome {
  /** By router. */
  readonly reads: readonly ReadCounts[];
  readonly routers: readonly RouterCounts[];
  /** By class of a catalog, if that was asked for. */
  readonly classes: readonly ReadCounts[] | undefined;
  readonly origins: readonly OriginCounts[];
  readonly updates: UpdateCounts;
  /** Link crossings by packets that are neither a request nor a body. */
  readonly signalHops: number;
  readonly linkFailures: number;
  readonly restarts: number;
  readonly seconds: number;
}

/** Sums field by field, but for the fields that hold a maximum. */
export function total<Counts extends object>(parts: readonly Counts[]): Counts {
  const fields = Object.keys(parts[0]) as (keyof Counts & string)[];
  const combined = (field: keyof Counts & string): number =>
    parts.map((part) => part[field] as number).reduce((a, b) => (field.startsWith('max') ? Math.max(a, b) : a + b));
  return Object.fromEntries(fields.map((field) => [field, combined(field)])) as Counts;
}

/** Whether the packet exists only for consistency's sake, and has no body. */
export function isSignal({ kind }: Packet): boolean {
  switch (kind) {
    case 'interest-1':
    case 'data-1':
    case 'interest-2':
    case 'data-2':
    case 'data-3':
    case 'data-4':
      return false;
    default:
      return true;
  }
}
