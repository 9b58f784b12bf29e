import { grown } from '../base/arrays.ts';
import { NO_SLOT } from './policy.ts';
import { SlotQueues } from './slot-queues.ts';

const LEVELS = 1024;
const EXACT_COUNTS = 256;

/** A level for each count below 256, and then 32 for each doubling. */
export function countLevel(count: number): number {
  if (count < EXACT_COUNTS) return count;
  const shift = 26 - Math.clz32(count);
  return EXACT_COUNTS + (shift - 4) * 32 + (count >>> shift);
}

/** 16 levels for each doubling of requests a byte, from 2^-40 up. */
export function densityLevel(count: number, bytes: number): number {
  return Math.max(0, Math.min(LEVELS - 1, Math.floor(16 * (Math.log2(count / bytes) + 40))));
}

const lowestBit = (bits: number): number => 31 - Math.clz32(bits & -bits);
const highestBit = (bits: number): number => 31 - Math.clz32(bits);

/** A priority queue in constant time: one queue for each of 1,024 levels, and a bitmap of those in use. */
export class LevelQueues {
  private readonly queues = new SlotQueues(LEVELS);
  private readonly occupied = new Int32Array(LEVELS / 32);
  /** A bit for each word of `occupied` that is not zero. */
  private summary = 0;
  /** By slot: its level plus 1, or 0 if it is in no queue. */
  private levels = new Uint16Array(0);

  grow(slots: number): void {
    this.queues.grow(slots);
    this.levels = grown(this.levels, slots);
  }

  has(slot: number): boolean {
    return this.levels[slot] !== 0;
  }

  levelOf(slot: number): number {
    return this.levels[slot] - 1;
  }

  /** Makes a slot the newest of a level, whether or not it is in one. */
  set(slot: number, level: number): void {
    if (this.has(slot)) this.delete(slot);
    this.queues.push(level, slot);
    this.levels[slot] = level + 1;
    this.occupied[level >> 5] |= 1 << (level & 31);
    this.summary |= 1 << (level >> 5);
  }

  delete(slot: number): void {
    const level = this.levelOf(slot);
    this.queues.unlink(slot);
    this.levels[slot] = 0;
    if (this.queues.oldest(level) !== NO_SLOT) return;
    this.occupied[level >> 5] &= ~(1 << (level & 31));
    if (this.occupied[level >> 5] === 0) this.summary &= ~(1 << (level >> 5));
  }

  /** The slot that has been longest at the lowest level, or `NO_SLOT`. */
  lowest(): number {
    if (this.summary === 0) return NO_SLOT;
    const word = lowestBit(this.summary);
    return this.queues.oldest(word * 32 + lowestBit(this.occupied[word]));
  }

  /** The highest level in use, or -1. */
  highestLevel(): number {
    if (this.summary === 0) return -1;
    const word = highestBit(this.summary);
    return word * 32 + highestBit(this.occupied[word]);
  }
}
