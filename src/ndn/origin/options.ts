import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { type Given, type OptionTable, type Parsed, parseOptions } from '../../base/options.ts';
import { parseBytes, parseCount, parseDuration } from '../../base/quantities.ts';
import { named } from '../../base/spelling.ts';
import { quote } from '../../base/text.ts';
import { ROUTER_OPTIONS } from '../router/options.ts';
import { LISTEN, ORIGIN_ADDRESS, periodFrom, SERVICE_OPTIONS, type Service, type ServiceStats } from '../service.ts';
import { parseName } from '../wire/name.ts';

/** As many as a router holds by default. */
const AUTO_PUBLISHED = 10_000;

const DEFAULT_LEASE = 2;

function parseFolder(dir: string, name: string): string {
  try {
    if (dir !== '' && statSync(dir).isDirectory()) return resolve(dir);
  } catch {
    // The message below fits every cause.
  }
  throw new InputError(`${name}: ${quote(dir)} is not a folder that can be read; give the one to serve.`);
}

function parseScheme(freshness: string, name: string): { readonly published: number } {
  const [, count] = /^pior:(.+)$/.exec(String(freshness).trim().toLowerCase()) ?? [];
  if (!count) throw new InputError(`${name}: ${quote(freshness)} is not for an origin; use pior:auto or pior:N.`);
  return { published: count === 'auto' ? AUTO_PUBLISHED : parseCount(count, `${name} pior`, 0, 1e6) };
}

const OWN_OPTIONS = {
  /** The folder to serve. */
  dir: { parse: parseFolder, required: true, value: 'folder', help: 'the folder to serve' },
  /** The name under which its files appear, such as `/demo`. */
  prefix: {
    parse: parseName,
    required: true,
    value: 'name',
    help: 'the name under which its files appear, such as /demo',
  },
  /** `pior:N` publishes the N most requested names, and all while there are fewer. Default: `pior:auto`, or 10k. */
  freshness: {
    parse: parseScheme,
    default: 'pior:auto',
    value: 'scheme',
    help: 'pior:auto, or pior:N to publish the N most requested names',
  },
  /** How long a router that is cut off may go on serving, and so the longest that `publish` waits. Default: 2 s. */
  lease: {
    parse: parseDuration,
    value: 'duration',
    help: `how long a router that is cut off may go on serving (default: ${DEFAULT_LEASE}s)`,
  },
  /** Bytes of files held in memory, and so the largest file. Default: 512 MiB. */
  memory: {
    parse: parseBytes,
    default: '512MiB',
    value: 'bytes',
    help: 'for the files being served, and so the largest file',
  },
  /** `HOST:PORT`, a port on loopback or `unix:PATH`, or several. Port 0 takes a free one. */
  listen: { ...LISTEN, default: ORIGIN_ADDRESS },
} satisfies OptionTable;

export const ORIGIN_OPTIONS: typeof OWN_OPTIONS & typeof SERVICE_OPTIONS = { ...OWN_OPTIONS, ...SERVICE_OPTIONS };

export interface OriginOptions extends Given<typeof ORIGIN_OPTIONS> {}

export interface ParsedOriginOptions extends Parsed<typeof ORIGIN_OPTIONS> {
  readonly lease: number;
}

/** One object may describe both an origin and its router. */
export function parseOriginOptions(given: OriginOptions): ParsedOriginOptions {
  const options = parseOptions('startOrigin', ORIGIN_OPTIONS, given, Object.keys(ROUTER_OPTIONS));
  // A router asks for a lease no more often than it retries.
  const shortest = 2 * options.retryAfter;
  const lease = periodFrom(shortest)(options.lease ?? Math.max(DEFAULT_LEASE, shortest), named('lease'));
  return { ...options, lease };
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
