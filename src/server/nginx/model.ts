// nginx's proxy cache, after src/http/ngx_http_file_cache.c of version 1.22.
import { grown } from '../../base/arrays.ts';
import { NEVER } from '../../base/time.ts';
import { Lru } from '../../policy/lru.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import { RESPONSE_HEADER_BYTES } from '../http-rules.ts';
import type { ModelOptions } from '../server.ts';
import { type Answer, MISS, ServerModel } from '../server-model.ts';

/** A file takes whole blocks, of this size on ext4, XFS and tmpfs. */
const BLOCK_BYTES = 4096;
/** ngx_http_file_cache_header_t, and the line that holds the key, less the URL, which our key has twice. */
const FILE_HEADER_BYTES = 336 + '\nKEY: https://www.example.com \n'.length;

/** A node of 120 bytes takes a slab chunk of 128. */
export const NODE_BYTES = 128;
/** A page of the zone with its descriptor. One page goes to the zone's name, which is of another size class. */
const ZONE_PAGE_BYTES = 4096 + 24;
const ZONE_OWN_PAGES = 1;

/** The cache manager deletes this many files, pauses, and goes on. With nothing to do, it sleeps. */
const MANAGER_FILES = 100;
const MANAGER_PAUSE = 0.05;
const MANAGER_SLEEP = 10;

function nodesIn(zoneBytes: number): number {
  return (Math.floor(zoneBytes / ZONE_PAGE_BYTES) - ZONE_OWN_PAGES) * (4096 / NODE_BYTES);
}

/**
 * Every key that was asked for has a node in one LRU queue, and gets a file once it has had `min_uses` requests. An
 * expired file stays until it is replaced. Only the manager enforces `max_size`, so the cache outgrows it between visits.
 */
export class NginxModel extends ServerModel {
  private readonly maxBlocks: number;
  private readonly headerBytes: number;
  private readonly minUses: number;
  private readonly inactive: number;
  private readonly mostNodes: number;
  private readonly managerPause: number;
  /** Once the zone has filled, the manager keeps the nodes below this count. */
  private watermark = Number.POSITIVE_INFINITY;
  /** By slot. A node's weight is its file's blocks, or 0 while it has none. */
  private uses = new Uint16Array(0);
  private inactiveAt = new Float64Array(0);

  constructor(options: ModelOptions) {
    super(options, () => new Lru());
    const { bytes, policy, meanKeyBytes, keyStride } = options;
    const { min_uses = 1, inactive = NEVER, keys_zone = Number.POSITIVE_INFINITY } = policy.settings;
    this.maxBlocks = Math.floor(bytes / BLOCK_BYTES);
    this.headerBytes = FILE_HEADER_BYTES + 2 * meanKeyBytes + RESPONSE_HEADER_BYTES;
    this.minUses = min_uses;
    this.inactive = inactive;
    this.mostNodes = Math.ceil(nodesIn(keys_zone) / keyStride);
    this.managerPause = MANAGER_PAUSE * keyStride;
    this.wakesAt = 0;
  }

  override grow(slots: number): void {
    super.grow(slots);
    this.uses = grown(this.uses, slots);
    this.inactiveAt = grown(this.inactiveAt, slots);
  }

  protected request(key: number, found: number, size: number, expiry: number): Answer {
    const { store } = this;
    const slot = found === NO_SLOT ? this.addNode(key) : found;
    const second = Math.floor(store.now);
    store.policy.use(slot);
    this.inactiveAt[slot] = second + this.inactive;
    if (store.now < store.expiries[slot]) return this.hit(slot);

    const hasFile = store.weightOf(slot) > 0;
    if (!hasFile && ++this.uses[slot] < this.minUses) return MISS;
    if (size > 0 || !hasFile) store.reweigh(slot, Math.ceil((this.headerBytes + size) / BLOCK_BYTES));
    // Its clock counts whole seconds, and a copy is valid through the last of them.
    store.expiries[slot] = second + Math.max(1, Math.round(expiry - store.now)) + 1;
    this.outdated[slot] = 0;
    return MISS;
  }

  private addNode(key: number): number {
    const { count, policy } = this.store;
    if (count >= this.mostNodes) {
      this.watermark = count - Math.floor(count / 8);
      this.evicted(policy.victim());
    }
    const slot = this.add(key, 0, -NEVER);
    this.uses[slot] = 0;
    return slot;
  }

  protected override wake(now: number): void {
    while (this.wakesAt <= now) this.wakesAt += this.manage(this.wakesAt, now);
  }

  /** One visit of the manager. Returns the time to its next, less those before `now` that would find nothing to do. */
  private manage(time: number, now: number): number {
    const { store } = this;
    const second = Math.floor(time);
    for (let files = 0; files < MANAGER_FILES; files++) {
      const oldest = store.policy.victim();
      const wait = oldest === NO_SLOT ? NEVER : this.inactiveAt[oldest] - second;
      const isFull = store.used >= this.maxBlocks || store.count >= this.watermark;
      if (wait <= 0) this.drop(oldest);
      else if (isFull && oldest !== NO_SLOT) this.evicted(oldest);
      else if (wait < MANAGER_SLEEP) return wait;
      else return MANAGER_SLEEP * Math.max(1, Math.floor(Math.min(wait, now - time) / MANAGER_SLEEP));
    }
    return this.managerPause;
  }
}
