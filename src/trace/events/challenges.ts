// The URLs that a server refused. After a 401, whoever did get the URL had credentials, though the log names no user.
// A 403 may only keep out a robot, so it condemns no URL, but many of them are a reason not to share a route.

/** One refusal may be a slip in the server's configuration. */
const TELLING_REFUSALS = 2;
/** A scanner can ask for any number of URLs, so only so much of their text is kept. */
const MOST_BYTES = 2 ** 24;
const BYTES_PER_ENTRY = 64;

export class Challenges {
  private readonly counts = new Map<string, number>();
  /** By URL: its answers of 401 and 403. */
  readonly refusals = new Map<string, number>();
  private bytes = 0;

  get isEmpty(): boolean {
    return this.counts.size === 0;
  }

  add(key: Buffer, length: number, status: number): void {
    const text = key.toString('latin1', 0, length);
    const count = this.refusals.get(text) ?? 0;
    if (count === 0 && (this.bytes += length + BYTES_PER_ENTRY) > MOST_BYTES) return;
    this.refusals.set(text, count + 1);
    if (status === 401) this.counts.set(text, (this.counts.get(text) ?? 0) + 1);
  }

  needsCredentials(key: Buffer): boolean {
    return (this.counts.get(key.toString('latin1')) ?? 0) >= TELLING_REFUSALS;
  }
}
