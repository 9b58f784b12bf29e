import type { Quantity } from '../base/quantities.ts';

export interface Progress {
  /** What is being done, in a few words. */
  readonly stage: string;
  /** How much of that is done, from 0 to 1, if it is known. */
  readonly share?: number;
  /** Something that the user should hear of now. */
  readonly notice?: string;
}

/** Where replays run. The results are the same wherever that is. */
export interface SweepOptions {
  /** The most threads to use. Default: one for each core. */
  readonly threads?: Quantity;
  /** A `redis://` URL: hand the replays to `unstale worker` processes. */
  readonly queue?: string;
  readonly onProgress?: (progress: Progress) => void;
}
