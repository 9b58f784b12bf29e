import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { parseBytes, parseCount, type Quantity } from '../../base/quantities.ts';
import { quote } from '../../base/text.ts';
import {
  ORIGIN_PORT,
  parsePeriod,
  parseService,
  type Service,
  type ServiceOptions,
  type ServiceSettings,
  type ServiceStats,
} from '../service.ts';
import { type Name, parseName } from '../wire/name.ts';

/** As many as a router holds by default. */
const AUTO_PUBLISHED = 10_000;

export interface OriginOptions extends ServiceOptions {
  /** The folder to serve. */
  readonly dir: string;
  /** The name under which its files appear, such as `/demo`. */
  readonly prefix: string;
  /** `pior:N` publishes the N most requested names, and all while there are fewer. Default: `pior:auto`, or 10k. */
  readonly freshness?: string;
  /** How long a router that is cut off may go on serving, and so the longest that `publish` waits. Default: 2 s. */
  readonly lease?: Quantity;
  /** Bytes of files held in memory, and so the largest file. Default: 512 MiB. */
  readonly memory?: Quantity;
}

export interface OriginStats extends ServiceStats {
  readonly role: 'origin';
  readonly interests: number;
  /** Interests that got Data, and those that got a Nack. */
  readonly answers: number;
  readonly nacks: number;
  /** Those that were sent, with any repeats. */
  readonly pushes: number;
  readonly cleanups: number;
  readonly leases: number;
  /** Changes to files that had been asked for, and how many of them have been acknowledged. */
  readonly updates: number;
  readonly acknowledgedUpdates: number;
  /** Names that routers may hold. */
  readonly published: number;
  /** Files that are watched, and the bytes of their versions in memory. */
  readonly files: number;
  readonly memory: number;
}

export interface NdnOrigin extends Service<OriginStats> {
  /**
   * Announces that a file or a subfolder, given by its path within the folder (`.` for all), has changed or gone. With `content`, it
   * first writes the file. Once this resolves, no read that begins can get an older version from any router.
   *
   * @example
   * await origin.publish('news/today.html', '<h1>New</h1>');
   */
  publish(path: string, content?: Uint8Array | string): Promise<void>;
}

export interface OriginSettings extends ServiceSettings {
  readonly root: string;
  readonly prefix: Name;
  readonly published: number;
  readonly lease: number;
  readonly memory: number;
}

function parseFolder(dir: string): string {
  try {
    if (dir !== '' && statSync(dir).isDirectory()) return resolve(dir);
  } catch {
    // The message below fits every cause.
  }
  throw new InputError(`--dir: ${quote(dir)} is not a folder that can be read; give the one to serve.`);
}

function parsePublished(freshness: string): number {
  const [, count] = /^pior:(.+)$/.exec(String(freshness).trim().toLowerCase()) ?? [];
  if (count) return count === 'auto' ? AUTO_PUBLISHED : parseCount(count, '--freshness pior', 0, 1e6);
  throw new InputError(`--freshness: ${quote(freshness)} is not for an origin; use pior:auto or pior:N.`);
}

export function parseOrigin(options: OriginOptions): OriginSettings {
  const service = parseService(options, ORIGIN_PORT);
  return {
    ...service,
    root: parseFolder(options.dir),
    prefix: parseName(options.prefix, '--prefix'),
    published: parsePublished(options.freshness ?? 'pior:auto'),
    // A router asks for a lease no more often than it retries.
    lease: parsePeriod(options.lease ?? Math.max(2, 2 * service.retryAfter), '--lease', 2 * service.retryAfter),
    memory: parseBytes(options.memory ?? '512MiB', '--memory'),
  };
}
