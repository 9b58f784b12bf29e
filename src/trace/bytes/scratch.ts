import { withRoom } from '../../base/arrays.ts';
import {
  openTemporary,
  readTemporary,
  removeTemporary,
  type TemporaryFile,
  writeTemporary,
  writeTemporaryAside,
} from '../../workload/temporary-file.ts';

const MOST_BYTES_IN_MEMORY = 4 * 2 ** 20;
const MOST_WRITES_ASIDE = 8;

const abandoned = new FinalizationRegistry(removeTemporary);

/** Bytes set aside for a while: in memory if they are few, and otherwise in a temporary file. */
export class Scratch {
  length = 0;
  private memory = new Uint8Array(0);
  private file: TemporaryFile | undefined;
  private readonly writing: Promise<void>[] = [];
  private readonly spare: Uint8Array[] = [];
  private failure: unknown;

  write(bytes: Uint8Array, position = this.length): void {
    const end = position + bytes.length;
    if (this.file || end > MOST_BYTES_IN_MEMORY) writeTemporary(this.file ?? this.moveToFile(), bytes, position);
    else {
      // Room that is never written takes no memory.
      if (this.memory.length === 0) this.memory = new Uint8Array(MOST_BYTES_IN_MEMORY);
      this.memory.set(bytes, position);
    }
    this.length = Math.max(this.length, end);
  }

  /** Adds bytes at the end, if it can without waiting for the disk. Await `settle` before any other use. */
  append(bytes: Uint8Array): void {
    const { file, length, spare } = this;
    if (!file || this.writing.length === MOST_WRITES_ASIDE) {
      this.write(bytes);
      return;
    }
    const copy = withRoom(spare.pop() ?? new Uint8Array(0), bytes.length);
    copy.set(bytes);
    this.length += bytes.length;
    const written = writeTemporaryAside(file, copy.subarray(0, bytes.length), length);
    this.writing.push(
      written.then(
        () => void spare.push(copy),
        (error) => void (this.failure ??= error),
      ),
    );
  }

  /** Waits until no more than this many of those writes are under way. */
  async settle(most = 0): Promise<void> {
    while (this.writing.length > most) await this.writing.shift();
    if (this.failure) throw this.failure;
  }

  /** Fills as much of `target` as there are bytes for, and returns their number. */
  read(target: Uint8Array, position: number): number {
    const length = Math.min(target.length, this.length - position);
    if (!this.file) target.set(this.memory.subarray(position, position + length));
    else readTemporary(this.file, target, length, position);
    return length;
  }

  async close(): Promise<void> {
    await Promise.all(this.writing);
    if (abandoned.unregister(this)) removeTemporary(this.file as TemporaryFile);
  }

  private moveToFile(): TemporaryFile {
    const file = openTemporary();
    try {
      writeTemporary(file, this.memory.subarray(0, this.length), 0);
    } catch (error) {
      removeTemporary(file);
      throw error;
    }
    abandoned.register(this, file, this);
    this.memory = new Uint8Array(0);
    return (this.file = file);
  }
}
