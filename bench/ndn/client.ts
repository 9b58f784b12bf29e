import { connect } from 'node:net';
import { Interest } from '@ndn/packet';
import { Encoder } from '@ndn/tlv';
import { frameSize } from '../../src/ndn/wire/frame.ts';
import { DATA } from '../../src/ndn/wire/network-packets.ts';

export const CONTENT_BYTES = 1024;
export const NAMES = Array.from({ length: 1000 }, (_, index) => `/demo/${1000 + index}`);
/** All of one length, and ending in their nonce. */
const INTERESTS = NAMES.map((name) => Encoder.encode(new Interest(name)));
export const INTEREST_BYTES = INTERESTS[0].length;

/** Keeps `window` Interests outstanding on one connection, and returns the Data packets that came a second. */
export function exchange(port: number, window: number, seconds: number): Promise<number> {
  const inbox = Buffer.alloc(window * 2 * CONTENT_BYTES);
  const start = performance.now();
  let [sent, received, filled] = [0, 0, 0];
  return new Promise((resolve, reject) => {
    const fillWindow = (): void => {
      const batch = Buffer.allocUnsafe((received + window - sent) * INTEREST_BYTES);
      for (let at = 0; at < batch.length; at += INTEREST_BYTES) {
        batch.set(INTERESTS[sent % INTERESTS.length], at);
        batch.writeUInt32BE(sent++, at + INTEREST_BYTES - 4);
      }
      socket.write(batch);
    };
    const callback = (count: number): boolean => {
      const bytes = inbox.subarray(0, filled + count);
      let at = 0;
      for (let size = frameSize(bytes, at); size && at + size <= bytes.length; size = frameSize(bytes, (at += size))) {
        if (bytes[at] !== DATA || size < CONTENT_BYTES) socket.destroy(new Error('an answer was not the Data'));
        received++;
      }
      filled = bytes.copy(inbox, 0, at);
      const elapsed = (performance.now() - start) / 1000;
      if (elapsed < seconds) fillWindow();
      else if (received === sent) socket.end(() => resolve(received / elapsed));
      return true;
    };
    // Reading into one buffer spares the client an allocation for each read.
    const onread = { buffer: () => inbox.subarray(filled), callback };
    const socket = connect({ host: '127.0.0.1', port, noDelay: true, onread }, fillWindow).on('error', reject);
    socket.setTimeout(10_000, () => socket.destroy(new Error('an Interest was not answered')));
  });
}
