// A text key is known by 64 bits, so that no lookup compares text. Each word of the key, with its place, picks two
// pseudo-random numbers, and the halves of the fingerprint are their sums. As in tabulation hashing, two keys then share
// a fingerprint once in 2^64. `fast/assembly/hashes.ts` computes the same, four words at a time.
import { mix } from '../../base/random.ts';

const GOLDEN = 0x9e3779b1 | 0;

/** Of the key whose bytes fill `words` from `start` on, the last word padded with zeros. Sets two words of `target`. */
export function fingerprint(words: Int32Array, start: number, bytes: number, target: Int32Array, at: number): void {
  let low = bytes;
  let high = bytes;
  let factor = GOLDEN;
  for (let word = start, end = start + ((bytes + 3) >> 2); word < end; word++) {
    const picked = mix(Math.imul(words[word], factor));
    low = (low + picked) | 0;
    high = (high + mix(picked)) | 0;
    factor = Math.imul(factor, GOLDEN);
  }
  target[at] = low;
  target[at + 1] = high;
}
