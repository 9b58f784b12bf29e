import { InputError } from '../base/errors.ts';
import { parseDuration, type Quantity } from '../base/quantities.ts';
import { quote } from '../base/text.ts';
import { hasTtl } from '../freshness/spec.ts';
import type { Bus } from './bus.ts';
import { LONGEST_TIMER } from './clock.ts';
import type { Layout } from './copies.ts';
import { checkOptions, type LayoutOptions, type OptionTypes, parseLayout } from './layout.ts';
import { memoryBus } from './memory-bus.ts';
import type { RecordOptions } from './recorder.ts';

/** `7` and `'7'` are the same key. */
export type CacheKey = string | number | bigint;

export interface LoadContext {
  /** Aborted on `loadTimeout`, or once every caller has given up. */
  readonly signal: AbortSignal;
}

/** `true` if the copy is still current, `false` to have it loaded, or the value that replaces it. */
export type Revalidation<Value> = boolean | { readonly value: Value };

export type Version = number | bigint | Date;

type Eventually<Value> = Value | PromiseLike<Value>;

export interface CreateCacheOptions<Key extends CacheKey, Value> extends LayoutOptions {
  /** Reads the origin. `undefined` and `null` mean "not found", and are cached like any value. */
  readonly load: (key: Key, context: LoadContext) => Eventually<Value>;
  /** Reads all the keys that one `getMany` lacks: values in the keys' order, or a `Map`. */
  readonly loadMany?: (keys: Key[], context: LoadContext) => Eventually<readonly Value[] | ReadonlyMap<Key, Value>>;
  /** Caches with the same name on one bus are instances of one cache. */
  readonly name?: string;
  /** Default: `'remove'`. */
  readonly freshness?: string;
  /** Default: in-process. */
  readonly bus?: Bus;
  /** How long an instance may serve hits without hearing from the bus, and so delay a write. Default: `'2s'`. */
  readonly lease?: Quantity;
  /** How long a write that never finishes keeps its key uncacheable. Default: `'30s'`. */
  readonly commitTimeout?: Quantity;
  /** How long to wait for the bus to answer. Default: `'2s'`. */
  readonly busTimeout?: Quantity;
  /** Default: no limit. */
  readonly loadTimeout?: Quantity;
  /** Lets `write` and `invalidate` succeed with the bus down, which gives up the promise. */
  readonly writeWhenBusDown?: boolean;
  /** Default: `true`. */
  readonly cacheNotFound?: boolean;
  /** For `reactive`: asks the origin whether a copy is still current. */
  readonly revalidate?: (key: Key, value: NonNullable<Value>, context: LoadContext) => Eventually<Revalidation<Value>>;
  /** For the renewing schemes: the origin's version of a value. With it, `write` pushes what its commit returns. */
  readonly version?: (value: NonNullable<Value>) => Version | undefined;
  /** The bytes of a value, for a size in bytes. */
  readonly sizeOf?: (value: NonNullable<Value>, key: Key) => number;
  /** The tags by which `invalidateTag` finds a value. */
  readonly tags?: (value: NonNullable<Value>, key: Key) => readonly string[];
  /** A value's own TTL, under a scheme with timers. `undefined` leaves the scheme's. */
  readonly ttlOf?: (value: Value, key: Key) => Quantity | undefined;
  /** Writes the traffic as a trace that `unstale plan` reads. */
  readonly record?: RecordOptions;
}

/** Times are in milliseconds. */
export interface BusSettings {
  readonly name: string;
  readonly bus: Bus;
  readonly lease: number;
  readonly commitTimeout: number;
  readonly busTimeout: number;
}

export interface Settings<Key extends CacheKey, Value> extends BusSettings {
  readonly layout: Layout;
  readonly loadTimeout: number;
  readonly options: CreateCacheOptions<Key, Value>;
}

const OPTIONS: OptionTypes = {
  load: 'function',
  loadMany: 'function',
  name: 'string',
  size: 'parsed',
  policy: 'parsed',
  freshness: 'parsed',
  bus: 'object',
  lease: 'parsed',
  commitTimeout: 'parsed',
  busTimeout: 'parsed',
  loadTimeout: 'parsed',
  writeWhenBusDown: 'boolean',
  cacheNotFound: 'boolean',
  revalidate: 'function',
  version: 'function',
  sizeOf: 'function',
  tags: 'function',
  ttlOf: 'function',
  record: 'object',
};

let sharedBus: Bus | undefined;

/** Two caches with no name have nothing to do with each other, so each gets a bus of its own. */
function defaultBus(name: string | undefined): Bus {
  return name === undefined ? memoryBus() : (sharedBus ??= memoryBus());
}

function milliseconds(value: Quantity, name: string, least = 1, most = LONGEST_TIMER): number {
  const span = Math.round(parseDuration(value, name) * 1000);
  if (span >= least && span <= most) return span;
  const range = `from ${least}ms to ${most / 1000}s`;
  throw new InputError(`${name}: ${quote(value)} is not ${range}. A bare number is seconds; write 500ms or 2s.`);
}

function checkHooks<Key extends CacheKey, Value>(options: CreateCacheOptions<Key, Value>, { scheme }: Layout): void {
  if (!options.load) throw new InputError('createCache needs load, a function that reads a key from the origin.');
  if (scheme.scheme === 'reactive' && !options.revalidate) {
    throw new InputError('reactive needs revalidate, a function that asks the origin whether a copy is current.');
  }
  const ttl = hasTtl(scheme) ? scheme.ttl : undefined;
  if (ttl === 'given' && !options.ttlOf) {
    throw new InputError(`${scheme.text} needs ttlOf, a function that returns the TTL of a value.`);
  }
  if (options.ttlOf && ttl !== 'given' && ttl?.unit !== 'seconds') {
    throw new InputError("ttlOf needs a freshness with timers in seconds, such as 'ttl-miss:5m'.");
  }
  if (options.bus && typeof options.bus.link !== 'function') {
    throw new InputError('bus: give what memoryBus(), clusterBus() or redisBus() returns.');
  }
}

export function parseSettings<Key extends CacheKey, Value>(
  options: CreateCacheOptions<Key, Value>,
): Settings<Key, Value> {
  checkOptions(options, OPTIONS, 'createCache');
  const layout = parseLayout(options, options.freshness ?? 'remove');
  checkHooks(options, layout);
  const { name, lease = '2s', commitTimeout = '30s', busTimeout = '2s', loadTimeout } = options;
  return {
    options: { ...options },
    layout,
    name: name ?? 'default',
    bus: options.bus ?? defaultBus(name),
    lease: milliseconds(lease, 'lease', 10, 60_000),
    commitTimeout: milliseconds(commitTimeout, 'commitTimeout'),
    busTimeout: milliseconds(busTimeout, 'busTimeout'),
    loadTimeout: loadTimeout === undefined ? Number.POSITIVE_INFINITY : milliseconds(loadTimeout, 'loadTimeout'),
  };
}

/** The text by which every instance knows a key. */
export function keyText(key: CacheKey): string {
  if (typeof key === 'string') return key;
  if (typeof key === 'bigint' || Number.isFinite(key)) return String(key);
  throw new InputError(
    `A key must be a string or a number, not ${typeof key === 'object' ? 'an object' : quote(key)}.`,
  );
}
