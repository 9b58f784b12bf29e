// Varnish's malloc storage, after bin/varnishd/storage of version 7.1.
import { grown } from '../../base/arrays.ts';
import { NEVER } from '../../base/time.ts';
import { TimeHeap } from '../../base/time-heap.ts';
import { Lru } from '../../policy/lru.ts';
import { NO_SLOT } from '../../policy/policy.ts';
import { RESPONSE_HEADER_BYTES } from '../http-rules.ts';
import type { ModelOptions } from '../server.ts';
import { type Answer, MISS, ServerModel } from '../server-model.ts';

/** `struct object` and the headers. The key and the rest of an object's bookkeeping lie outside the storage. */
const OBJECT_BYTES = 120 + RESPONSE_HEADER_BYTES;
/** The parameter `lru_interval`: a hit moves an object in the queue at most this often. */
const LRU_INTERVAL = 2;
/** The parameter `shortlived`: an object that lasts less goes to the Transient storage, which has no limit. */
const SHORTLIVED = 10;
/** A TTL that is worked back from an expiry is a rounding error short. */
const ROUNDING = 1e-6;

/** Our VCL stores no larger body, which would push out most of the cache. */
export function largestBody(storageBytes: number): number {
  return Math.floor(storageBytes / 2);
}

/** LRU by bytes, from which a thread removes each object as its grace ends. A Transient object weighs nothing. */
export class VarnishModel extends ServerModel {
  private readonly storageBytes: number;
  private readonly largestBody: number;
  private readonly grace: number;
  /** Keys by the end of their grace. One whose copy has since gone or been replaced is skipped. */
  private ends = new TimeHeap();
  /** By slot. */
  private movedAt = new Float64Array(0);

  constructor(options: ModelOptions) {
    super(options, () => new Lru());
    const { bytes, policy, keyStride } = options;
    this.storageBytes = bytes;
    this.largestBody = Math.min(largestBody(bytes * keyStride), bytes - OBJECT_BYTES);
    this.grace = policy.settings.grace ?? 0;
  }

  override grow(slots: number): void {
    super.grow(slots);
    this.movedAt = grown(this.movedAt, slots);
  }

  protected override wake(now: number): void {
    const { ends, store } = this;
    while (ends.firstTime <= now) {
      const slot = this.slotOf(ends.pop());
      if (slot !== NO_SLOT && store.expiries[slot] + this.grace <= now) this.drop(slot);
    }
    this.wakesAt = ends.firstTime;
  }

  protected request(key: number, slot: number, size: number, expiry: number): Answer {
    const { now, expiries, policy } = this.store;
    if (slot === NO_SLOT) {
      this.fetch(key, size, expiry);
      return MISS;
    }
    const answer = this.hit(slot);
    if (now >= expiries[slot]) {
      // Within its grace a copy still answers, while a new one is fetched in the background.
      this.counts.pushes++;
      this.drop(slot);
      this.fetch(key, size, expiry);
    } else if (now - this.movedAt[slot] >= LRU_INTERVAL) {
      this.movedAt[slot] = now;
      policy.use(slot);
    }
    return answer;
  }

  private fetch(key: number, size: number, expiry: number): void {
    const { store } = this;
    if (size > this.largestBody) {
      this.counts.refusals++;
      return;
    }
    const end = expiry + this.grace;
    const bytes = end - store.now + ROUNDING < SHORTLIVED ? 0 : OBJECT_BYTES + size;
    while (store.used + bytes > this.storageBytes) {
      const oldest = store.policy.victim();
      if (store.weightOf(oldest) > 0) this.evicted(oldest);
      else store.policy.use(oldest);
    }
    const slot = this.add(key, bytes, expiry);
    this.movedAt[slot] = store.now;
    if (end === NEVER) return;
    if (this.ends.size > 4 * store.count + 1024) this.forgetGone();
    this.ends.push(end, key);
    this.wakesAt = this.ends.firstTime;
  }

  /** Under a long TTL the heap would otherwise grow with every miss. */
  private forgetGone(): void {
    const { keys, expiries } = this.store;
    this.ends = new TimeHeap();
    for (let slot = 0; slot < keys.length; slot++) {
      const isHeld = this.slotOf(keys[slot]) === slot;
      if (isHeld && expiries[slot] !== NEVER) this.ends.push(expiries[slot] + this.grace, keys[slot]);
    }
  }
}
