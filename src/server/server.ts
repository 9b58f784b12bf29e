// What we know of somebody else's cache: what it can be told, what it then does, and how to tell it.
import type { Random } from '../base/random.ts';
import type { Freshness } from '../freshness/freshness.ts';
import type { EventCache } from '../replay/replay.ts';
import type { ServerSetup } from '../replay/setup.ts';
import type { RouteRule } from './route-pattern.ts';

export type ServerName = ServerSetup['name'];

export interface ServerPolicy {
  /** In the spelling that `parsePolicy` reads. */
  readonly text: string;
  readonly name: string;
  /** By the server's own names, in seconds, bytes or counts. */
  readonly settings: Readonly<Record<string, number | undefined>>;
}

export interface ModelOptions {
  /** The server's own size setting. */
  readonly bytes: number;
  readonly policy: ServerPolicy;
  readonly freshness: Freshness;
  readonly meanKeyBytes: number;
  readonly random: Random;
  /** The events hold one key in this many. `bytes` is scaled already, and the model scales its other limits. */
  readonly keyStride: number;
}

export interface Advice {
  /** The server's own size setting. */
  readonly bytes: number;
  readonly policy: string;
  /** Whether the plan counts on a copy being removed when its object changes. */
  readonly purges: boolean;
  /** The first that matches applies, and what matches none is not cached. */
  readonly routes: readonly RouteRule[];
  /** The most keys that the cache is expected to know at once. Under nginx's `min_uses`, those not stored count too. */
  readonly entries: number;
  readonly meanKeyBytes: number;
}

export interface Server {
  readonly name: ServerName;
  readonly keyKind: 'url' | 'key';
  /** Whether it has a size to set. If not, its model ignores the size and never evicts. */
  readonly sized: boolean;
  /** The smallest size setting worth giving. */
  readonly leastBytes: number;
  /** Whether it can be told to remove a copy. */
  readonly purges: boolean;
  /** Its policies' names, the default and simplest first. Some take settings, as in `lru:min_uses=2`. */
  readonly policies: readonly string[];
  /** The policies worth a planner's time, the simplest first. */
  readonly searched: readonly string[];
  parsePolicy(text: string, option: string): ServerPolicy;
  /** The size setting that does for one key in `stride` what `bytes` does for them all. */
  scaledSize(bytes: number, stride: number): number;
  createModel(options: ModelOptions): EventCache;
  /** The text to paste into its configuration. */
  settings(advice: Advice): string;
}
