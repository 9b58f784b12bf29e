import {
  type Content,
  type Data,
  dataFor,
  type FaceList,
  facesOf,
  type Interest,
  NO_FACE,
  type Packet,
} from './packets.ts';
import { Publisher } from './publisher.ts';

/** The paths that begin with some faces, counted from the origin, by the face that comes next. */
type Branch = Map<number, Branch>;

/** For one name: every branch that a recorded path runs through, with that path if no longer one runs on from it. */
type Paths = Map<Branch, FaceList | undefined>;

/** PIOR's server as Kan et al. print it. It acknowledges an update at once, and never learns if a push arrived. */
export class PaperOrigin extends Publisher<Paths> {
  private readonly trunk: Branch = new Map();

  /** The name's rows of the Face List Table. */
  faceLists(name: number): number[][] {
    return [...(this.table.get(name)?.values() ?? [])].filter(Boolean).map(facesOf);
  }

  override receive(face: number, packet: Packet, now: number): void {
    if (packet.kind !== 'interest-3') {
      super.receive(face, packet, now);
      return;
    }
    const paths = this.entryIfEligible(packet.name, now);
    if (paths) this.record(paths, this.pathOf(face, packet.faceList));
  }

  override update(name: number, now: number, acknowledge: (now: number) => void): void {
    this.publish(name, now);
    acknowledge(now);
  }

  protected createEntry(): Paths {
    return new Map();
  }

  protected subscribe(paths: Paths, path: FaceList, interest: Interest, content: Content): Data {
    this.record(paths, path);
    return dataFor(interest, 'data-2', content, false);
  }

  /** Algorithms 2 and 3. */
  protected notify(name: number, paths: Paths, content: Content | undefined): void {
    const kind = content ? 'data-4' : 'data-5';
    const notice = { kind, route: this.route, name, content, stamp: undefined, signatures: [] } as const;
    for (const path of paths.values()) if (path) this.sendDown(path, (faceListBack) => ({ ...notice, faceListBack }));
  }

  /** Algorithm 4: of two paths that coincide at the tail, only the longer stays. */
  private record(paths: Paths, path: FaceList): void {
    let branch = this.trunk;
    for (let entry: FaceList | undefined = path; entry && entry.face !== NO_FACE; entry = entry.below) {
      paths.set(branch, undefined);
      if (!branch.has(entry.face)) branch.set(entry.face, new Map());
      branch = branch.get(entry.face) as Branch;
    }
    if (!paths.has(branch)) paths.set(branch, path);
  }
}
