import { MalformedPacket } from '../wire/tlv.ts';

/**
 * Catches what a user's policy throws inside the handler of a socket or a timer, where it would end the process. The
 * router may then be halfway through a change, so no handler runs again.
 */
export class Fuse {
  /** Resolves with the first error. */
  readonly blown: Promise<Error>;
  private blow: ((error: Error) => void) | undefined;

  /** `stop` is called at once, before anything that the failed handler queued can be sent. */
  constructor(stop: () => void) {
    this.blown = new Promise((resolve) => {
      this.blow = (error) => {
        this.blow = undefined;
        stop();
        resolve(error);
      };
    });
  }

  guard<Args extends unknown[]>(handler: (...args: Args) => void): (...args: Args) => void {
    return (...args) => {
      if (this.blow === undefined) return;
      try {
        handler(...args);
      } catch (error) {
        // Its face drops the packet, and carries on.
        if (error instanceof MalformedPacket) throw error;
        this.blow?.(error as Error);
      }
    };
  }
}
