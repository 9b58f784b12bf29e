// How files are named, cut into segments and signed.
//
//   PREFIX/PATH                      the file, if it fits one packet; with CanBePrefix, else its first segment
//   PREFIX/PATH/v=VERSION/seg=N      a segment of one version
//   PREFIX/PATH/32=metadata          with CanBePrefix, the current versioned name (Realtime Data Retrieval)
//   PREFIX/PATH/32=metadata/v=VERSION/seg=0   that answer, by its own name
import { isUtf8 } from 'node:buffer';
import {
  COMPONENT,
  component,
  componentsOf,
  encodeName,
  LONGEST_NAME,
  metadataKeyword,
  type Name,
  numberIn,
} from '../wire/name.ts';
import { createData, type DataPacket, LARGEST_PACKET, type Question } from '../wire/network-packets.ts';
import { asBuffer, encode } from '../wire/tlv.ts';
import { isServable } from './files.ts';
import type { Snapshot } from './snapshots.ts';

/** Bytes beside the name and the content: the rest of a Data packet, and the link headers of any forwarder. */
const OVERHEAD = 160;
/** Bytes that a keyword, a version and a segment add to a name. */
const LONGEST_SUFFIX = 32;
const SEGMENT_BYTES = 8000;

/** What an Interest asks of the folder. With no version, it is about the file as it is now. */
export interface Target {
  readonly path: string;
  readonly form: 'whole' | 'start' | 'metadata' | 'segment';
  readonly version?: number;
  readonly segment?: number;
}

const segmentComponent = (segment: number): Name => component(COMPONENT.segment, segment);

export class Naming {
  readonly prefix: Name;

  constructor(prefix: Name) {
    this.prefix = prefix;
  }

  nameOf(path: string): Name {
    return path.split('/').reduce((name, part) => name + component(COMPONENT.generic, part), this.prefix);
  }

  /** The questions whose answers change with the file. */
  questionsAbout(path: string): Question[] {
    const name = this.nameOf(path);
    return [
      { name, canBePrefix: false },
      { name, canBePrefix: true },
      { name: name + metadataKeyword(), canBePrefix: true },
    ];
  }

  /** The questions that only this version answers. */
  *questionsAboutVersion(snapshot: Snapshot): Iterable<Question> {
    const name = this.versionedName(snapshot);
    const metadata = this.metadataName(snapshot);
    yield { name, canBePrefix: true };
    yield { name: metadata, canBePrefix: true };
    for (const canBePrefix of [false, true]) yield { name: metadata + segmentComponent(0), canBePrefix };
    for (let segment = this.cut(snapshot).last; segment >= 0; segment--) {
      const segmentName = name + segmentComponent(segment);
      for (const canBePrefix of [false, true]) yield { name: segmentName, canBePrefix };
    }
  }

  /** Undefined unless the name is spelled exactly as this class spells it, since no other would be kept fresh. */
  targetOf({ name, canBePrefix }: Question): Target | undefined {
    if (!name.startsWith(this.prefix)) return undefined;
    const components = componentsOf(name.slice(this.prefix.length));
    const parts: string[] = [];
    for (const { type, value } of components) {
      if (type !== COMPONENT.generic || !isUtf8(value)) break;
      parts.push(asBuffer(value).toString());
    }
    if (parts.length === 0 || !parts.every(isServable)) return undefined;
    const path = parts.join('/');
    const base = this.nameOf(path);
    if (base.length > LONGEST_NAME - LONGEST_SUFFIX) return undefined;
    if (name === base) return { path, form: canBePrefix ? 'start' : 'whole' };
    if (canBePrefix && name === base + metadataKeyword()) return { path, form: 'metadata' };
    const isMetadata = name.startsWith(base + metadataKeyword());
    const [first, second] = components.slice(parts.length + Number(isMetadata));
    const version = numberIn(first, COMPONENT.version);
    if (version === undefined) return undefined;
    const versioned = base + (isMetadata ? metadataKeyword() : '') + component(COMPONENT.version, version);
    const segment = isMetadata ? 0 : (numberIn(second, COMPONENT.segment) ?? 0);
    const matches = name === versioned + segmentComponent(segment) || (canBePrefix && name === versioned);
    return matches ? { path, form: isMetadata ? 'metadata' : 'segment', version, segment } : undefined;
  }

  dataOf({ form, segment = 0 }: Target, snapshot: Snapshot): DataPacket | undefined {
    const { path, bytes } = snapshot;
    const name = this.nameOf(path);
    if (form === 'metadata') {
      const only = segmentComponent(0);
      return createData(this.metadataName(snapshot) + only, encode(encodeName(this.versionedName(snapshot))), only);
    }
    if (form !== 'segment' && name.length + bytes.length + OVERHEAD <= LARGEST_PACKET) return createData(name, bytes);
    const { size, last } = this.cut(snapshot);
    if (form === 'whole' || segment > last) return undefined;
    const content = bytes.subarray(segment * size, (segment + 1) * size);
    return createData(this.versionedName(snapshot) + segmentComponent(segment), content, segmentComponent(last));
  }

  private versionedName({ path, version }: Snapshot): Name {
    return this.nameOf(path) + component(COMPONENT.version, version);
  }

  private metadataName({ path, version }: Snapshot): Name {
    return this.nameOf(path) + metadataKeyword() + component(COMPONENT.version, version);
  }

  private cut({ path, bytes }: Snapshot): { size: number; last: number } {
    const size = Math.min(SEGMENT_BYTES, LARGEST_PACKET - OVERHEAD - LONGEST_SUFFIX - this.nameOf(path).length);
    return { size, last: Math.max(Math.ceil(bytes.length / size) - 1, 0) };
  }
}
