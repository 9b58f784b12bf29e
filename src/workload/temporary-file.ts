import { closeSync, mkdtempSync, openSync, readSync, rmSync, write, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Plain data, which any thread of the process can read through. */
export interface TemporaryFile {
  readonly descriptor: number;
  readonly folder: string;
}

function needingRoom<Answer>(work: () => Answer): Answer {
  try {
    return work();
  } catch (cause) {
    const reason = (cause as NodeJS.ErrnoException).code ?? 'failed';
    throw new Error(`Cannot write a temporary file in ${tmpdir()} (${reason}); set TMPDIR to a folder with room.`, {
      cause,
    });
  }
}

export function openTemporary(): TemporaryFile {
  return needingRoom(() => {
    const folder = mkdtempSync(join(tmpdir(), 'unstale-'));
    const descriptor = openSync(join(folder, 'scratch'), 'w+', 0o600);
    // Where an open file can be unlinked, nothing is left behind even if the process is killed.
    if (process.platform !== 'win32') rmSync(folder, { recursive: true });
    return { descriptor, folder };
  });
}

export function writeTemporary({ descriptor }: TemporaryFile, bytes: Uint8Array, position: number): void {
  needingRoom(() => {
    for (let done = 0; done < bytes.length; )
      done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
  });
}

/** Writes on one of Node's own threads. */
export async function writeTemporaryAside(file: TemporaryFile, bytes: Uint8Array, position: number): Promise<void> {
  const written = await new Promise<number>((resolve) =>
    write(file.descriptor, bytes, 0, bytes.length, position, (error, count) => resolve(error ? 0 : count)),
  );
  // What is left meets the failure again, if there was one, and reports it.
  writeTemporary(file, bytes.subarray(written), position + written);
}

export function readTemporary(
  { descriptor }: TemporaryFile,
  target: Uint8Array,
  length: number,
  position: number,
): void {
  if (readSync(descriptor, target, 0, length, position) !== length)
    throw new Error(`A temporary file in ${tmpdir()} was cut short.`);
}

export function removeTemporary({ descriptor, folder }: TemporaryFile): void {
  closeSync(descriptor);
  rmSync(folder, { recursive: true, force: true });
}
