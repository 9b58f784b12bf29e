import { InputError } from '../base/errors.ts';
import {
  type Given,
  type Option,
  type OptionTable,
  oneOrMore,
  type Parser,
  parseFunction,
  parseOptions,
  parseSwitch,
  parseText,
} from '../base/options.ts';
import { parseDuration, parseTtl, type Quantity, type Ttl } from '../base/quantities.ts';
import { quote } from '../base/text.ts';
import { type FreshnessSpec, parseFreshness, timerOf } from '../freshness/spec.ts';
import type { Bus } from './coherence/bus.ts';
import { memoryBus } from './coherence/memory-bus.ts';
import type { VersionHook } from './coherence/pushed-values.ts';
import type { ReplicaConfig } from './coherence/replica.ts';
import type { SessionConfig } from './coherence/session.ts';
import { parseWatch, type Watch } from './coherence/watch.ts';
import type { WriterConfig } from './coherence/writer.ts';
import type { LoaderConfig } from './loading/loader.ts';
import type { OriginHooks } from './loading/origin.ts';
import { LONGEST_TIMER } from './storage/clock.ts';
import type { CacheKey } from './storage/keys.ts';
import type { LocalCacheConfig, ValueHooks } from './storage/local-cache.ts';
import { STORAGE_OPTIONS, type StorageOptions, storageConfig } from './storage/options.ts';
import { parseRecord, type RecorderConfig } from './telemetry/recorder.ts';
import { warnOnce } from './telemetry/warnings.ts';

/** A table cannot be generic, so the user's functions have their types written out. */
interface Hooks<Key, Value> extends OriginHooks<Key, Value>, ValueHooks<Key, Value>, VersionHook<Value> {}

const HOOKS = {
  load: { parse: parseFunction },
  loadMany: { parse: parseFunction },
  revalidate: { parse: parseFunction },
  version: { parse: parseFunction },
  sizeOf: { parse: parseFunction },
  tags: { parse: parseFunction },
  ttlOf: { parse: parseFunction },
} satisfies Record<keyof Hooks<never, never>, Option>;

export function milliseconds(least = 1, most = LONGEST_TIMER): Parser<Quantity, number> {
  return (value, name) => {
    const span = Math.round(parseDuration(value, name) * 1000);
    if (span >= least && span <= most) return span;
    const range = `from ${least}ms to ${most / 1000}s`;
    throw new InputError(`${name}: ${quote(value)} is not ${range}. A bare number is seconds; write 500ms or 2s.`);
  };
}

function parseBus(value: Bus, name: string): Bus {
  // A string has a method named link too.
  if (typeof value !== 'string' && typeof value.link === 'function') return value;
  throw new InputError(`${name}: give what memoryBus(), clusterBus(), redisBus() or postgresBus() returns.`);
}

const OPTIONS = {
  /** Caches with the same name on one bus are instances of one cache. */
  name: { parse: parseText },
  /** Default: `'remove'`. */
  freshness: { parse: parseFreshness, default: 'remove' },
  /** Also expires each copy this long after its load. Short for adding `+ttl-miss:T` to `freshness`. */
  ttl: { parse: parseTtl },
  /** Default: in-process. */
  bus: { parse: parseBus },
  /** Tables whose changes invalidate keys or tags, whoever makes them. Needs `postgresBus`. */
  watch: { parse: oneOrMore(parseWatch) },
  /** How long an instance may serve hits without hearing from the bus, and so delay a write. Default: `'2s'`. */
  lease: { parse: milliseconds(10, 60_000), default: '2s' },
  /** How long a write that never finishes keeps its key uncacheable. Default: `'30s'`. */
  commitTimeout: { parse: milliseconds(), default: '30s' },
  /** How long to wait for the bus to answer. Default: `'2s'`. */
  busTimeout: { parse: milliseconds(), default: '2s' },
  /** Default: no limit. */
  loadTimeout: { parse: milliseconds() },
  /** When a load fails, answers with a value that went stale at most this long ago: an exception to the promise. */
  staleIfError: { parse: milliseconds(1, 365 * LONGEST_TIMER) },
  /** Lets a load finish, and be cached, after all its callers have given up. */
  finishLoads: { parse: parseSwitch, default: false },
  /** Runs every load outside its caller's AsyncLocalStorage context, and so outside a transaction kept there. */
  isolateLoads: { parse: parseSwitch, default: false },
  /** Lets `write` and `invalidate` succeed with the bus down, which gives up the promise. */
  writeWhenBusDown: { parse: parseSwitch, default: false },
  /** Default: `true`. */
  cacheNotFound: { parse: parseSwitch, default: true },
  /** Writes the traffic as a trace that `unstale plan` reads. */
  record: { parse: parseRecord },
} satisfies OptionTable;

export interface CreateCacheOptions<Key extends CacheKey, Value>
  extends Hooks<Key, Value>,
    StorageOptions,
    Given<typeof OPTIONS> {}

/** What the parts of a live cache ask for, together. */
export interface LiveCacheConfig<Key, Value>
  extends LocalCacheConfig<Key, Value>,
    LoaderConfig<Key, Value>,
    ReplicaConfig<Value>,
    SessionConfig,
    WriterConfig {
  readonly record: RecorderConfig | undefined;
}

let sharedBus: Bus | undefined;

/** Two caches with no name have nothing to do with each other, so each gets a bus of its own. */
function defaultBus(name: string | undefined): Bus {
  return name === undefined ? memoryBus() : (sharedBus ??= memoryBus());
}

function withTtl(scheme: FreshnessSpec, ttl: Ttl | undefined): FreshnessSpec {
  if (ttl === undefined) return scheme;
  if (timerOf(scheme)) throw new InputError(`ttl: the freshness ${scheme.text} has a timer already; give only one.`);
  const timer = { scheme: 'ttl-miss', ttl } as const;
  return scheme.scheme === 'none' ? { text: scheme.text, ...timer } : { ...scheme, timer };
}

const UNNAMED =
  'A cache with a bus has no name, so it is one cache with every other unnamed cache on that bus, and may serve ' +
  "their values. Give each cache its own name; name: 'default' keeps this one as it is.";

function checkHooks<Key, Value>(hooks: Hooks<Key, Value>, scheme: FreshnessSpec): void {
  if (!hooks.load) throw new InputError('createCache needs load, a function that reads a key from the origin.');
  if (scheme.scheme === 'reactive' && !hooks.revalidate) {
    throw new InputError('reactive needs revalidate, a function that asks the origin whether a copy is current.');
  }
  const ttl = timerOf(scheme)?.ttl;
  if (ttl === 'given' && !hooks.ttlOf) {
    throw new InputError(`${scheme.text} needs ttlOf, a function that returns the TTL of a value.`);
  }
  if (hooks.ttlOf && ttl !== 'given' && ttl?.unit !== 'seconds') {
    throw new InputError("ttlOf needs a freshness with timers in seconds, such as 'ttl-miss:5m', or a ttl.");
  }
}

function checkWatches(watches: readonly Watch[], bus: Bus | undefined, tagged: boolean): void {
  if (!bus?.watches) throw new InputError('watch needs a bus from postgresBus(), in unstale/postgres.');
  if (!tagged && watches.some(({ names }) => names === 'tags')) {
    throw new InputError('A watch with a tag needs tags, a function that returns the tags of a value.');
  }
}

export function liveCacheConfig<Key extends CacheKey, Value>(
  options: CreateCacheOptions<Key, Value>,
): LiveCacheConfig<Key, Value> {
  const parsed = parseOptions('createCache', { ...HOOKS, ...STORAGE_OPTIONS, ...OPTIONS }, options);
  const typed = parsed as typeof parsed & Hooks<Key, Value>;
  const scheme = withTtl(parsed.freshness, parsed.ttl);
  const storage = storageConfig(parsed, scheme);
  checkHooks<Key, Value>(typed, scheme);
  const watch = parsed.watch?.length ? parsed.watch : undefined;
  if (watch) checkWatches(watch, parsed.bus, typed.tags !== undefined);
  if (parsed.bus && parsed.name === undefined) warnOnce('UNSTALE_UNNAMED_CACHE', UNNAMED);
  return {
    ...typed,
    storage,
    watch,
    name: parsed.name ?? 'default',
    bus: parsed.bus ?? defaultBus(parsed.name),
    loadTimeout: parsed.loadTimeout ?? Number.POSITIVE_INFINITY,
  };
}
