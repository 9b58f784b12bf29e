import { monotonic } from '../time.ts';
import { type FileState, isWithin, look, type Reading, readWithin, realPathOf } from './files.ts';
import { type Snapshot, type SnapshotLimits, Snapshots } from './snapshots.ts';
import { Watcher } from './watcher.ts';

const SETTLE_MS = 50;
/** After this many waits, a file that has never held still for one read is left unserved. */
const MOST_SETTLES = 40;
const MOST_WAITING = 4096;
const POLL_MS = 500;
const FILES_PER_POLL = 1000;

export interface FolderOwner {
  /** The file's current version is another, or there is none. */
  changed(path: string): void;
  /** This version can no longer be read. */
  discarded(snapshot: Snapshot): void;
  /** The version left only for want of room, and the file is no longer watched. */
  forgot(path: string): void;
  log(line: string): void;
}

/**
 * Milliseconds for which a file must have been still, so that a save in several steps is taken whole. Less is asked of
 * one that is saved over and over, and at last nothing of one that never rests, such as a log.
 */
function stillnessAfter(waits: number): number {
  if (waits < 4) return SETTLE_MS;
  return waits < 20 ? 10 : 0;
}

interface Tracked extends Pick<Reading, 'signature' | 'realPath'> {
  readonly snapshot: Snapshot;
}

interface Settling {
  readonly timer: NodeJS.Timeout;
  readonly waiting: (() => void)[];
  rounds: number;
}

/**
 * The served folder. A file is read when it is first asked for, and watched from then on. Reads are synchronous, so
 * nothing can come between a change and the push that follows it.
 */
export class Folder {
  readonly snapshots: Snapshots;
  private readonly tracked = new Map<string, Tracked>();
  private readonly settling = new Map<string, Settling>();
  private readonly watcher = new Watcher((path) => this.suspect(path));
  private readonly poller = setInterval(() => this.poll(), POLL_MS);
  private readonly root: string;
  private readonly limits: SnapshotLimits;
  private readonly owner: FolderOwner;
  private unpolled: string[] = [];
  private waiting = 0;
  private lastComplaint = '';

  constructor(root: string, limits: SnapshotLimits, owner: FolderOwner) {
    this.root = root;
    this.limits = limits;
    this.owner = owner;
    this.snapshots = new Snapshots(limits);
  }

  get size(): number {
    return this.tracked.size;
  }

  current(path: string): Snapshot | undefined {
    return this.tracked.get(path)?.snapshot;
  }

  /** Calls back once `current` agrees with the disk. Returns false, and does not, if too many wait already. */
  whenCurrent(path: string, callback: () => void): boolean {
    const state = look(this.root, path);
    const known = this.tracked.get(path);
    const isKnown = state?.signature === known?.signature;
    if (isKnown || (known === undefined && this.load(path, SETTLE_MS))) {
      callback();
      return true;
    }
    if (this.waiting >= MOST_WAITING) return false;
    this.waiting++;
    this.suspect(path).waiting.push(callback);
    return true;
  }

  /** Reads at once all that a change to this file or subfolder may have touched, under any name. */
  refresh(path: string): void {
    const real = realPathOf(this.root, path);
    const realRoot = realPathOf(this.root, '.') ?? '';
    const touched = [...this.tracked].flatMap(([other, { realPath, signature }]) => {
      const named = isWithin(other, path, '/') || (real !== undefined && isWithin(realPath, real));
      // A link may pass through the changed path on its way, which only the disk can tell.
      const linked = !named && realPath !== `${realRoot}/${other}` && look(this.root, other)?.signature !== signature;
      return named || linked ? [other] : [];
    });
    for (const other of touched) if (!this.load(other, 0)) this.forget(other);
  }

  close(): void {
    clearInterval(this.poller);
    this.watcher.close();
    for (const { timer } of this.settling.values()) clearTimeout(timer);
  }

  private suspect(path: string): Settling {
    let settling = this.settling.get(path);
    if (settling === undefined) {
      settling = { timer: setTimeout(() => this.settle(path), SETTLE_MS), waiting: [], rounds: 0 };
      this.settling.set(path, settling);
    }
    return settling;
  }

  private settle(path: string): void {
    const settling = this.settling.get(path) as Settling;
    const isWanted = this.tracked.has(path) || settling.waiting.length > 0;
    const isDone = !isWanted || this.load(path, stillnessAfter(++settling.rounds));
    if (!isDone && settling.rounds < MOST_SETTLES) {
      settling.timer.refresh();
      return;
    }
    if (!isDone) this.forget(path);
    this.settling.delete(path);
    this.waiting -= settling.waiting.length;
    for (const callback of settling.waiting) callback();
  }

  private read(path: string): Reading | undefined {
    try {
      return readWithin(this.root, path, this.limits.bytes);
    } catch (error) {
      const complaint = `cannot serve ${path}: ${(error as Error).message}`;
      if (complaint !== this.lastComplaint) this.owner.log((this.lastComplaint = complaint));
      return undefined;
    }
  }

  /** Returns false, having changed nothing, if the file changed while it was read or just before. */
  private load(path: string, stillness: number): boolean {
    const isRecent = (state?: FileState): boolean => Math.abs(Date.now() - (state?.changedAtMs ?? 0)) < stillness;
    if (isRecent(look(this.root, path))) return false;
    const reading = this.read(path);
    if (reading?.torn || isRecent(reading)) return false;
    const before = this.untrack(path);
    if (reading === undefined) {
      for (const snapshot of this.snapshots.of(path)) this.discard(snapshot);
      if (before) this.owner.changed(path);
      return true;
    }
    const { bytes, signature, realPath } = reading;
    const snapshot = before?.bytes.equals(bytes) ? before : this.snapshots.add(path, bytes, monotonic());
    this.tracked.set(path, { snapshot, signature, realPath });
    this.watcher.add(path, realPath);
    if (before && snapshot !== before) {
      this.snapshots.retire(before, monotonic());
      this.owner.changed(path);
    }
    this.makeRoom(snapshot);
    return true;
  }

  private makeRoom(newest: Snapshot): void {
    this.snapshots.touch(newest, monotonic());
    for (let surplus = this.snapshots.surplus(monotonic()); surplus; surplus = this.snapshots.surplus(monotonic())) {
      if (surplus === this.current(surplus.path)) this.forget(surplus.path);
      else this.discard(surplus);
    }
  }

  private untrack(path: string): Snapshot | undefined {
    const known = this.tracked.get(path);
    if (known) this.watcher.remove(path, known.realPath);
    this.tracked.delete(path);
    return known?.snapshot;
  }

  private forget(path: string): void {
    this.untrack(path);
    for (const snapshot of this.snapshots.of(path)) this.discard(snapshot);
    this.owner.forgot(path);
  }

  private discard(snapshot: Snapshot): void {
    this.snapshots.remove(snapshot);
    this.owner.discarded(snapshot);
  }

  /** Finds what watching misses: a moved parent, a link pointed elsewhere, a network file system. */
  private poll(): void {
    if (this.unpolled.length === 0) this.unpolled = [...this.tracked.keys()];
    for (const path of this.unpolled.splice(-FILES_PER_POLL)) {
      const known = this.tracked.get(path);
      if (known && look(this.root, path)?.signature !== known.signature) this.suspect(path);
    }
    for (const snapshot of this.snapshots.abandoned(monotonic())) this.discard(snapshot);
  }
}
