import { type FSWatcher, watch } from 'node:fs';
import { basename, dirname } from 'node:path';

interface Watched {
  readonly watcher: FSWatcher;
  /** By the name of a file in the folder: the served paths that lead to it. */
  readonly paths: Map<string, Set<string>>;
}

/**
 * Tells which served files may have changed. It watches their folders, because an editor that saves by renaming
 * leaves a watch on the old file. It may miss a change, so its owner also polls.
 */
export class Watcher {
  private readonly folders = new Map<string, Watched>();
  private readonly suspect: (path: string) => void;

  constructor(suspect: (path: string) => void) {
    this.suspect = suspect;
  }

  add(path: string, realPath: string): void {
    const paths = (this.folders.get(dirname(realPath)) ?? this.open(dirname(realPath)))?.paths;
    paths?.set(basename(realPath), (paths.get(basename(realPath)) ?? new Set<string>()).add(path));
  }

  remove(path: string, realPath: string): void {
    const paths = this.folders.get(dirname(realPath))?.paths;
    const aliases = paths?.get(basename(realPath));
    aliases?.delete(path);
    if (aliases?.size === 0) paths?.delete(basename(realPath));
    if (paths?.size === 0) this.drop(dirname(realPath));
  }

  close(): void {
    for (const folder of this.folders.keys()) this.drop(folder);
  }

  private open(folder: string): Watched | undefined {
    const paths = new Map<string, Set<string>>();
    // The folder itself may have gone. Its files are watched anew when they are read again.
    const abandon = (): void => {
      this.drop(folder);
      for (const aliases of paths.values()) aliases.forEach((path) => void this.suspect(path));
    };
    try {
      const watcher = watch(folder, (_event, file) => {
        if (file === null || file === basename(folder)) abandon();
        else for (const path of paths.get(file) ?? []) this.suspect(path);
      });
      this.folders.set(folder, { watcher: watcher.on('error', abandon), paths });
    } catch {
      // The system has no more watches to give, which leaves polling.
    }
    return this.folders.get(folder);
  }

  private drop(folder: string): void {
    this.folders.get(folder)?.watcher.close();
    this.folders.delete(folder);
  }
}
