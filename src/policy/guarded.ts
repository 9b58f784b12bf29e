import { grown } from '../base/arrays.ts';
import { InputError } from '../base/errors.ts';
import type { StoreContext } from './key-slots.ts';
import { Policy } from './policy.ts';
import { blame, construct, unawaited, wrongAnswer } from './user-code.ts';

const NEEDED = ['use', 'victim', 'insert', 'remove'] as const;
const CALLS = [...NEEDED, 'grow', 'miss', 'admit', 'evict', 'reweigh'] as const;
type Call = (typeof CALLS)[number];

/**
 * Stands between the store and a user's policy, so that ours pay for no checks. The store trusts its victims, and
 * would corrupt itself or loop for ever on one that it does not hold.
 *
 * After a fault the policy's state is unknown, so it is never called again. A replay ends there. A `live` cache
 * outlasts the error, and must be able to finish a change or an invalidation, so it hears of the fault only from the
 * calls that come before any change: those of every later read and store.
 */
export class Guarded extends Policy {
  override readonly readsKeys: boolean;
  private readonly policy: Partial<Record<Call, (first?: number, second?: number) => unknown>>;
  private readonly who: string;
  private readonly live: boolean;
  private held = new Uint8Array(0);
  private fault: InputError | undefined;
  /** Whether victims are wanted because an entry has grown, which has already happened. */
  private shrinking = false;

  /** The replay's own table of slots is no part of a user's context. */
  constructor(name: string, Class: unknown, { keySlots: _, ...context }: StoreContext, live: boolean) {
    super();
    this.who = `The policy ${name}`;
    this.live = live;
    this.policy = construct(this.who, Class, context, NEEDED);
    this.readsKeys = (this.policy as Partial<Policy>).readsKeys !== false;
    const waiting = CALLS.find((call) => this.policy[call]?.constructor.name === 'AsyncFunction');
    if (waiting) throw new InputError(`${this.who} has an async ${waiting}(), but a cache cannot wait for it.`);
  }

  grow(slots: number): void {
    this.held = grown(this.held, slots);
    this.tell('grow', slots);
  }

  use(slot: number): void {
    this.ask('use', slot);
  }

  override miss(key: number): void {
    this.ask('miss', key);
  }

  override admit(key: number, weight: number): boolean {
    this.shrinking = false;
    const answer = this.ask('admit', key, weight);
    if (typeof answer === 'boolean') return answer;
    if (!this.policy.admit) return true;
    this.fault = wrongAnswer(this.who, 'admit', answer, 'true or false');
    throw this.fault;
  }

  victim(): number {
    const slot = this.attempt('victim');
    if (typeof slot === 'number' && this.held[slot] === 1) return slot;
    this.fault ??= wrongAnswer(this.who, 'victim', slot, 'the slot of an entry that it holds');
    if (this.live && this.shrinking) return this.held.indexOf(1);
    throw this.fault;
  }

  override evict(slot: number): void {
    this.held[slot] = 0;
    const { evict } = this.policy;
    this.tell(evict && evict !== Policy.prototype.evict ? 'evict' : 'remove', slot);
  }

  insert(slot: number): void {
    this.held[slot] = 1;
    this.tell('insert', slot);
  }

  remove(slot: number): void {
    this.held[slot] = 0;
    this.tell('remove', slot);
  }

  override reweigh(slot: number, change: number): void {
    this.shrinking = true;
    this.tell('reweigh', slot, change);
  }

  private attempt(call: Call, first?: number, second?: number): unknown {
    if (this.fault) return undefined;
    try {
      const answer = this.policy[call]?.(first, second);
      if (!(answer instanceof Promise)) return answer;
      this.fault = unawaited(this.who, call, answer);
    } catch (cause) {
      this.fault = blame(this.who, call, cause);
    }
    return undefined;
  }

  /** A call that comes before any change. */
  private ask(call: Call, first: number, second?: number): unknown {
    const answer = this.attempt(call, first, second);
    if (this.fault) throw this.fault;
    return answer;
  }

  /** A call in the middle of a change. */
  private tell(call: Call, first: number, second?: number): void {
    this.attempt(call, first, second);
    if (this.fault && !this.live) throw this.fault;
  }
}
