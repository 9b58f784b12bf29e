// The host that puts the simulator's `PiorOrigin` on sockets, with a folder for its content.
import { posix, sep } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { type Data, dataFor, nackFor, type Packet } from '../../network/protocol/packets.ts';
import { PiorOrigin } from '../../network/protocol/pior-origin.ts';
import { learnedTop } from '../../network/protocol/publisher.ts';
import type { Face } from '../link/face.ts';
import { Faces } from '../link/faces.ts';
import { Names } from '../names.ts';
import { intercept, uniqueId } from '../service.ts';
import { Alarm, monotonic } from '../time.ts';
import {
  contentOf,
  dataFrame,
  nackFrame,
  readInterest,
  readSignal,
  type Signal,
  signalFrame,
  subjectOf,
  type WireContent,
  type WireInterest,
} from '../translate.ts';
import type { Frame } from '../wire/frame.ts';
import { formatName, LOCALHOST, LONGEST_NAME, withoutDigest } from '../wire/name.ts';
import { type InterestPacket, type Question, satisfies } from '../wire/network-packets.ts';
import { loadTlv } from '../wire/tlv.ts';
import { isServable, writeWithin } from './files.ts';
import { Folder } from './folder.ts';
import { Naming } from './naming.ts';
import {
  type NdnOrigin,
  type OriginOptions,
  type OriginStats,
  type ParsedOriginOptions,
  parseOriginOptions,
} from './options.ts';

const ROUTE = 0;
const MOST_ROUTERS = 4096;
/** Versions of files in memory, beside one for each name in the table. */
const SPARE_SNAPSHOTS = 1024;

class OriginHost {
  readonly faces: Faces;
  private readonly options: ParsedOriginOptions;
  private readonly naming: Naming;
  private readonly folder: Folder;
  private readonly machine: PiorOrigin;
  private readonly names = new Names();
  private readonly alarm = new Alarm(monotonic, (now) => this.machine.tick(now));
  private readonly counts = { interests: 0, answers: 0, nacks: 0, pushes: 0, cleanups: 0, leases: 0 };
  private readonly updates = { updates: 0, acknowledgedUpdates: 0 };
  /** How to reject each `publish` that waits. */
  private readonly publishing = new Set<(error: Error) => void>();
  private closed = false;
  /** The machine answers at once, so an answer is to this frame. */
  private asked: Frame = {};

  constructor(options: ParsedOriginOptions) {
    const { dir: root, prefix, freshness, lease, retryAfter, memory, log } = options;
    const { published } = freshness;
    const { eligibility: top, tableSize } = learnedTop(published);
    const eligibility = {
      has: (key: number) => this.machine.published < published || top.has(key),
      observe: (key: number) => top.observe?.(key),
    };
    const table = { route: ROUTE, eligibility, tableSize, tableAge: Number.POSITIVE_INFINITY };
    // Nothing tells whether it ran before, so it always waits out the leases of an earlier start.
    const life = { epoch: uniqueId(), lease, readyAt: monotonic() + lease, retryAfter, mostRouters: MOST_ROUTERS };
    this.options = options;
    this.naming = new Naming(prefix);
    this.machine = new PiorOrigin(
      { ...table, ...life },
      {
        send: (face, packet) => this.send(face, packet),
        wake: (time) => this.alarm.set(time),
        keyOf: (name) => this.names.at(name).hash,
        read: (name) => this.read(this.names.at(name)),
      },
    );
    this.folder = new Folder(
      root,
      { bytes: memory, count: tableSize + SPARE_SNAPSHOTS },
      {
        changed: (path) => void this.announce(path),
        forgot: (path) => void this.update(this.naming.questionsAbout(path)),
        discarded: (snapshot) => void this.update(this.naming.questionsAboutVersion(snapshot)),
        log,
      },
    );
    this.faces = new Faces({ receive: (face, frame) => this.receive(face, frame), closed: () => {}, log });
  }

  async publish(given: string, content?: Uint8Array | string): Promise<void> {
    const path = posix.normalize(String(given).replaceAll(sep, '/')).replace(/\/$/, '');
    if (given !== '.' && !path.split('/').every(isServable)) {
      throw new InputError(`publish: ${quote(given)} is not served; give a path within the folder, such as a/b.html.`);
    }
    if (this.closed) throw new Error('The origin is closed.');
    try {
      if (content !== undefined) writeWithin(this.options.dir, path, content);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`publish: cannot write ${quote(path)}: ${error.message}.`)
        : error;
    }
    this.folder.refresh(path);
    await new Promise<void>((resolve, reject) => {
      this.publishing.add(reject);
      this.machine.whenAcknowledged(monotonic(), () => {
        this.publishing.delete(reject);
        resolve();
      });
    });
  }

  stats(): OriginStats {
    return {
      version: 1,
      role: 'origin',
      ...this.counts,
      ...this.updates,
      published: this.machine.published,
      files: this.folder.size,
      memory: this.folder.snapshots.bytes,
      names: this.names.size,
      faces: this.faces.size,
      ...this.faces.counts,
    };
  }

  close(): Promise<void> {
    this.closed = true;
    this.alarm.stop();
    this.folder.close();
    for (const reject of this.publishing) reject(new Error('The origin closed before the update was acknowledged.'));
    return this.faces.close();
  }

  private announce(path: string): void {
    const event = this.folder.current(path) ? 'published' : 'removed';
    this.updates.updates++;
    this.update(this.naming.questionsAbout(path));
    this.machine.whenAcknowledged(monotonic(), () => {
      this.updates.acknowledgedUpdates++;
      // The machine is still at work, and whoever hears of this may call `publish`.
      queueMicrotask(() => this.options.log(`${event} ${formatName(this.naming.nameOf(path))}`));
    });
  }

  /** Pushes or cleans up whichever of these names routers hold. */
  private update(questions: Iterable<Question>): void {
    for (const { name, canBePrefix } of questions) {
      const id = this.names.find(name, canBePrefix)?.id;
      if (id !== undefined && this.machine.holds(id)) this.machine.update(id, monotonic(), () => {});
    }
  }

  private read(question: Question): WireContent | undefined {
    const target = this.naming.targetOf(question);
    if (target === undefined) return undefined;
    const { path, version } = target;
    const { snapshots } = this.folder;
    const snapshot = version === undefined ? this.folder.current(path) : snapshots.find(path, version);
    if (snapshot === undefined) return undefined;
    snapshots.touch(snapshot, monotonic());
    const data = this.naming.dataOf(target, snapshot);
    return data && contentOf(data, this.naming.prefix.length);
  }

  private receive(face: Face, frame: Frame): void {
    const { interest, data, nack, pior } = frame;
    this.names.sweep((id) => this.machine.holds(id));
    if (interest && !nack) this.onInterest(face, frame, interest);
    else if (pior?.kind === 'interest-3' || pior?.kind === 'renewal' || pior?.kind === 'receipt') {
      const { name } = subjectOf(pior, data);
      if (!name.startsWith(this.naming.prefix) || name.length > LONGEST_NAME) return;
      this.asked = frame;
      this.machine.receive(face.id, readSignal(pior, data, ROUTE, this.names), monotonic());
    }
  }

  private onInterest(face: Face, frame: Frame, packet: InterestPacket): void {
    if (intercept(face, frame, packet, () => this.stats())) return;
    if (packet.name.startsWith(LOCALHOST)) {
      face.send(nackFrame('no-route', frame));
      return;
    }
    // It is numbered only when its turn comes, since a sweep may come first.
    const interest = readInterest(frame, packet, ROUTE, 0);
    const undigested = withoutDigest(packet.name);
    const question = undigested === undefined ? packet : { name: undigested, canBePrefix: false };
    const answer = (): void => {
      this.asked = frame;
      if (question !== packet) this.answerFullName(face, interest, question);
      else this.machine.receive(face.id, { ...interest, name: this.names.number(packet).id }, monotonic());
    };
    const target = this.naming.targetOf(question);
    this.counts.interests++;
    if (target === undefined || target.version !== undefined) answer();
    else if (!this.folder.whenCurrent(target.path, answer)) this.refuse(face, 'congestion', frame);
  }

  /** Such a name is not published. A plain answer would be stored under the file's name, so this one is Data-3. */
  private answerFullName(face: Face, interest: WireInterest, question: Question): void {
    const content = this.read(question);
    const found = content && satisfies(content.packet, interest.frame.interest as InterestPacket);
    this.send(face.id, found ? dataFor(interest, 'data-3', content, false) : nackFor(interest, 'no-route'));
  }

  private refuse(face: Face, reason: Frame['nack'], asked: Frame): void {
    this.counts.nacks++;
    face.send(nackFrame(reason, asked));
  }

  private send(id: number, packet: Packet): void {
    const face = this.faces.get(id);
    const { kind } = packet;
    if (face === undefined) return;
    if (kind === 'nack') this.refuse(face, packet.reason, this.asked);
    else if (kind === 'data-1' || kind === 'data-2' || kind === 'data-3') {
      this.counts.answers++;
      face.send(dataFrame(packet as Data, this.asked));
    } else {
      if (kind === 'data-4') this.counts.pushes++;
      else if (kind === 'data-5') this.counts.cleanups++;
      else if (kind === 'lease') this.counts.leases++;
      // A lease goes back under the name that its renewal came by.
      face.send(signalFrame(packet as Signal, this.names, this.asked.pior?.name ?? this.naming.prefix));
    }
  }
}

/**
 * Serves a folder over NDN, watches it, and pushes each change to the routers that hold a copy. It resolves once it
 * listens.
 *
 * @example
 * const origin = await startOrigin({ dir: 'site', prefix: '/demo', listen: 7000 });
 * await origin.publish('index.html', '<h1>New</h1>'); // from here on, no router serves the old page
 * await origin.close();
 */
export async function startOrigin(given: OriginOptions): Promise<NdnOrigin> {
  await loadTlv();
  const options = parseOriginOptions(given);
  const host = new OriginHost(options);
  try {
    await host.faces.listen(options.listen, options.maxFaces);
  } catch (error) {
    await host.close();
    throw error;
  }
  const { addresses } = host.faces;
  return {
    address: addresses[0],
    addresses,
    publish: (path, content) => host.publish(path, content),
    stats: () => host.stats(),
    close: () => host.close(),
  };
}
