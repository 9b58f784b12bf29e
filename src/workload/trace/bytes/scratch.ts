import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withRoom } from '../../../base/arrays.ts';

const MOST_BYTES_IN_MEMORY = 4 * 2 ** 20;

interface TemporaryFile {
  readonly descriptor: number;
  readonly folder: string;
}

function remove({ descriptor, folder }: TemporaryFile): void {
  closeSync(descriptor);
  rmSync(folder, { recursive: true, force: true });
}

const abandoned = new FinalizationRegistry(remove);

/** Bytes set aside for a while: in memory if they are few, and otherwise in a temporary file. */
export class Scratch {
  length = 0;
  private memory = new Uint8Array(0);
  private file: TemporaryFile | undefined;

  write(bytes: Uint8Array, position = this.length): void {
    const end = position + bytes.length;
    if (this.file || end > MOST_BYTES_IN_MEMORY) this.writeToFile(bytes, position);
    else {
      this.memory = withRoom(this.memory, end);
      this.memory.set(bytes, position);
    }
    this.length = Math.max(this.length, end);
  }

  /** Fills as much of `target` as there are bytes for, and returns their number. */
  read(target: Uint8Array, position: number): number {
    const length = Math.min(target.length, this.length - position);
    if (!this.file) target.set(this.memory.subarray(position, position + length));
    else if (readSync(this.file.descriptor, target, 0, length, position) !== length) {
      throw new Error(`A temporary file in ${tmpdir()} was cut short.`);
    }
    return length;
  }

  close(): void {
    if (abandoned.unregister(this)) remove(this.file as TemporaryFile);
  }

  private writeToFile(bytes: Uint8Array, position: number): void {
    try {
      const { descriptor } = this.file ?? this.moveToFile();
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
      }
    } catch (cause) {
      const reason = (cause as NodeJS.ErrnoException).code ?? 'failed';
      throw new Error(`Cannot write a temporary file in ${tmpdir()} (${reason}); set TMPDIR to a folder with room.`, {
        cause,
      });
    }
  }

  private moveToFile(): TemporaryFile {
    const folder = mkdtempSync(join(tmpdir(), 'unstale-'));
    this.file = { descriptor: openSync(join(folder, 'scratch'), 'w+', 0o600), folder };
    // Where an open file can be unlinked, nothing is left behind even if the process is killed.
    if (process.platform !== 'win32') rmSync(folder, { recursive: true });
    abandoned.register(this, this.file, this);
    this.writeToFile(this.memory.subarray(0, this.length), 0);
    this.memory = new Uint8Array(0);
    return this.file;
  }
}
