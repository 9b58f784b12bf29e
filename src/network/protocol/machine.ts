// Routers and origins are state machines with no I/O and no clock. Whoever runs one is its host, and:
//
// - calls `receive` for each packet, and `tick` once the time last passed to `wake` has come;
// - gives every call the time in seconds, from a clock that never goes back and runs on through a pause;
// - numbers faces from 0, and gives no two peers the same number while an old FaceList may name it;
// - numbers prefixes (routes) and names from 0. A name's number may be reused once `holds` is false for it;
// - makes no call into the machine from inside one of its own methods below.
//
// Packets may be lost, delayed, repeated or reordered.
import type { FaceList, Interest, Packet } from './packets.ts';

export interface Host {
  /**
   * A packet for a face that has closed is dropped. With Data, a Nack or an Interest, `Router` and `PiorRouter` give
   * the `cause`: the very Interest that they received, and now answer or forward.
   */
  send(face: number, packet: Packet, cause?: Interest): void;
  /** Asks for a `tick` at this time, in place of any later one that was asked for. */
  wake(time: number): void;
  /** A 32-bit hash of the name. Popularity is counted by it, since it outlasts the name's number. */
  keyOf(name: number): number;
}

export abstract class Machine<Runner extends Host = Host> {
  protected readonly host: Runner;
  private wakeAt = Number.POSITIVE_INFINITY;

  constructor(host: Runner) {
    this.host = host;
  }

  abstract receive(face: number, packet: Packet, now: number): void;

  /** Whether any table refers to this name. */
  abstract holds(name: number): boolean;

  /** Runs the timers that are due. An early or extra call does no harm. */
  tick(now: number): void {
    this.wakeAt = Number.POSITIVE_INFINITY;
    this.runTimers(now);
  }

  /** It must call `wakeBy` again for every timer that is still to come. */
  protected runTimers(_now: number): void {}

  protected wakeBy(time: number): void {
    if (time >= this.wakeAt) return;
    this.wakeAt = time;
    this.host.wake(time);
  }

  /**
   * Takes this node's entry off a path, and sends on the packet that `build` makes from the rest. A path ends at the
   * first router that joined it, so nothing sent this way reaches a consumer.
   */
  protected sendDown({ face, below }: FaceList, build: (faceListBack: FaceList) => Packet): void {
    if (below) this.host.send(face, build(below));
  }
}
