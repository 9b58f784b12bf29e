/** Seconds for which a version that has been replaced outlasts its last reader: with room, and without. */
const LINGER = 60;
const LINGER_WHEN_FULL = 2;

/** One version of a file. It never changes, so segments cut from it always belong together. */
export interface Snapshot {
  readonly path: string;
  readonly version: number;
  readonly bytes: Buffer;
}

export interface SnapshotLimits {
  readonly bytes: number;
  readonly count: number;
}

/** The versions of files that are in memory. The one that was read longest ago makes way. */
export class Snapshots {
  bytes = 0;
  /** With when each was last read, the earliest first. */
  private readonly readAt = new Map<Snapshot, number>();
  private readonly byPath = new Map<string, Map<number, Snapshot>>();
  private readonly retired = new Set<Snapshot>();
  private readonly limits: SnapshotLimits;
  private lastVersion = 0;

  constructor(limits: SnapshotLimits) {
    this.limits = limits;
  }

  /** A version is the time in microseconds, so that a restarted origin gives no old number to new content. */
  add(path: string, bytes: Buffer, now: number): Snapshot {
    const version = Math.max(this.lastVersion + 1, Date.now() * 1000);
    const snapshot = { path, version, bytes };
    this.lastVersion = version;
    this.byPath.set(path, (this.byPath.get(path) ?? new Map<number, Snapshot>()).set(version, snapshot));
    this.readAt.set(snapshot, now);
    this.bytes += bytes.length;
    return snapshot;
  }

  find(path: string, version: number): Snapshot | undefined {
    return this.byPath.get(path)?.get(version);
  }

  of(path: string): Snapshot[] {
    return [...(this.byPath.get(path)?.values() ?? [])];
  }

  touch(snapshot: Snapshot, now: number): void {
    if (this.readAt.delete(snapshot)) this.readAt.set(snapshot, now);
  }

  /** A newer version has come. Readers who found this one in a cache may be about to ask for the rest of it. */
  retire(snapshot: Snapshot, now: number): void {
    this.retired.add(snapshot);
    this.touch(snapshot, now);
  }

  remove(snapshot: Snapshot): void {
    if (!this.readAt.delete(snapshot)) return;
    this.retired.delete(snapshot);
    const versions = this.byPath.get(snapshot.path);
    versions?.delete(snapshot.version);
    if (versions?.size === 0) this.byPath.delete(snapshot.path);
    this.bytes -= snapshot.bytes.length;
  }

  /** The one that must go next, while there are too many. */
  surplus(now: number): Snapshot | undefined {
    if (this.bytes <= this.limits.bytes && this.readAt.size <= this.limits.count) return undefined;
    const [unread] = this.abandoned(now, LINGER_WHEN_FULL);
    return unread ?? this.readAt.keys().next().value;
  }

  /** The replaced versions that nobody has read for this long. */
  *abandoned(now: number, seconds = LINGER): Iterable<Snapshot> {
    for (const snapshot of this.retired) if (now - (this.readAt.get(snapshot) as number) > seconds) yield snapshot;
  }
}
