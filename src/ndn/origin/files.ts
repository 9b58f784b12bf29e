// All access to the served folder. A path here is relative to that folder, with `/` between its parts.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { InputError } from '../../base/errors.ts';

const { O_RDONLY, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = fs.constants;
const FORBIDDEN = process.platform === 'win32' ? /^\.|[/\\:\0]/ : /^\.|[/\0]/;
const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG']);

export interface FileState {
  /** Differs after any change that the file system records. */
  readonly signature: string;
  readonly changedAtMs: number;
}

export interface Reading extends FileState {
  readonly bytes: Buffer;
  /** With every link followed. */
  readonly realPath: string;
  /** It changed while it was read, so the bytes may be of two versions. */
  readonly torn: boolean;
}

/** Whether a path may have this part. A leading dot rules out `..`, and also `.git`, `.env` and editors' swap files. */
export function isServable(part: string): boolean {
  return part !== '' && !FORBIDDEN.test(part);
}

export function isWithin(path: string, folder: string, separator: string = sep): boolean {
  return path === folder || path.startsWith(folder.endsWith(separator) ? folder : folder + separator);
}

function stateOf({ dev, ino, size, mtimeNs, ctimeNs, ctimeMs }: fs.BigIntStats): FileState {
  return { signature: `${dev} ${ino} ${size} ${mtimeNs} ${ctimeNs}`, changedAtMs: Number(ctimeMs) };
}

/** Undefined unless it is a regular file. */
export function look(root: string, path: string): FileState | undefined {
  try {
    const stats = fs.statSync(join(root, path), { bigint: true, throwIfNoEntry: false });
    return stats?.isFile() ? stateOf(stats) : undefined;
  } catch {
    return undefined;
  }
}

/** Where a path leads, if anywhere. */
export function realPathOf(root: string, path: string): string | undefined {
  try {
    return fs.realpathSync.native(join(root, path));
  } catch (error) {
    if (ABSENT.has((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

/** The root is resolved each time, since a deployment may point it at a new release. */
function confine(root: string, realPath: string): void {
  if (!isWithin(realPath, fs.realpathSync.native(root))) throw new InputError('a link leads out of the folder');
}

/** Undefined if there is no such file. Throws if there is one that may not or cannot be read. */
export function readWithin(root: string, path: string, largest: number): Reading | undefined {
  const realPath = realPathOf(root, path);
  if (realPath === undefined || look(root, path) === undefined) return undefined;
  confine(root, realPath);
  // Without O_NONBLOCK, a pipe that had just taken the file's place would stop the process.
  const descriptor = fs.openSync(realPath, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  try {
    const before = fs.fstatSync(descriptor, { bigint: true });
    if (!before.isFile()) return undefined;
    if (before.size > largest) throw new Error('it is larger than the memory allowed');
    const bytes = Buffer.allocUnsafeSlow(Number(before.size));
    let filled = 0;
    for (let count = 1; count > 0 && filled < bytes.length; filled += count) {
      count = fs.readSync(descriptor, bytes, filled, Math.min(bytes.length - filled, 2 ** 30), filled);
    }
    const state = stateOf(before);
    // Asking by path also shows whether a folder on the way was swapped for a link before the file was opened.
    const same = realPathOf(root, path) === realPath && look(root, path)?.signature === state.signature;
    return { ...state, bytes: bytes.subarray(0, filled), realPath, torn: !same };
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Replaces a file in one step, so that no reader sees a part of it. It keeps its permissions. */
export function writeWithin(root: string, path: string, content: Uint8Array | string): void {
  let existing = path;
  while (existing !== '.' && realPathOf(root, existing) === undefined) existing = dirname(existing);
  confine(root, fs.realpathSync.native(join(root, existing)));
  const target = realPathOf(root, path) ?? join(root, path);
  const before = fs.statSync(target, { throwIfNoEntry: false });
  if (before && !before.isFile()) throw new InputError('it is not a regular file');
  const draft = join(dirname(target), `.${randomUUID()}`);
  fs.mkdirSync(dirname(target), { recursive: true });
  try {
    fs.writeFileSync(draft, content, { flag: 'wx', mode: before?.mode });
    if (before) fs.chmodSync(draft, before.mode);
    fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
